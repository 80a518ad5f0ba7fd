// libFuzzer targets for the readers of users' files. NINES_FUZZ_TARGET picks
// one; deploy/fuzz gives each its seeds. Any input may be refused, but none may
// crash, and a topology that is accepted must come back whole from our JSON and
// our CSV.
#include <cstdlib>
#include <iostream>

#include "google/protobuf/util/message_differencer.h"
#include "service/formats/export.h"
#include "service/formats/import.h"
#include "service/formats/outage_log.h"
#include "service/formats/read_table.h"

namespace nines {
namespace {

void Fail(const std::string& why) {
  std::cerr << why << "\n";
  std::abort();
}

void CheckImport(const v1::ImportTopologyRequest& request) {
  auto read = Import(request);
  if (!read.ok()) return;
  v1::Topology& topology = *read->mutable_topology();
  topology.clear_import_warnings();
  const auto snapshot = Snapshot::Create(topology, Snapshot::Use::kOneRequest);
  if (!snapshot.ok()) return;
  for (const auto format : {v1::EXPORT_FORMAT_JSON, v1::EXPORT_FORMAT_CSV}) {
    v1::ImportTopologyRequest again;
    again.mutable_file()->set_content(
        Export(**snapshot, format).value().content());
    auto back = Import(again);
    if (!back.ok())
      Fail(back.status().ToString() + "\n" + again.file().content());
    back->mutable_topology()->clear_import_warnings();
    if (!google::protobuf::util::MessageDifferencer::Equals(topology,
                                                            back->topology())) {
      Fail("the round trip changed\n" + topology.DebugString() + "into\n" +
           back->topology().DebugString());
    }
  }
}

void ReadOtherTables(const v1::File& file) {
  v1::ReadTableRequest request;
  *request.mutable_file() = file;
  for (int kind = v1::TableKind_MIN; kind <= v1::TableKind_MAX; ++kind) {
    request.set_kind(static_cast<v1::TableKind>(kind));
    ReadAnyTable(request).IgnoreError();
  }
}

v1::Topology OneLink() {
  v1::Topology topology;
  v1::Link& link = *topology.add_links();
  link.set_id("MAD-ZAR");
  link.set_source(*topology.add_nodes()->mutable_id() = "Madrid");
  link.set_target(*topology.add_nodes()->mutable_id() = "Zaragoza");
  return topology;
}

void ReadOutages(const v1::File& file) {
  const SnapshotPtr snapshot =
      Snapshot::Create(OneLink(), Snapshot::Use::kOneRequest).value();
  v1::EstimateFiguresRequest request;
  *request.mutable_log() = file;
  request.set_period_start("2023-01-01");
  request.set_period_end("2025-12-31");
  request.set_skip_unknown(true);
  ReadOutageLog(*snapshot, request).IgnoreError();
}

void Fuzz(std::string_view target, std::string content) {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_content(std::move(content));
  if (target == "requests") return ReadOtherTables(request.file());
  if (target == "outages") return ReadOutages(request.file());
  if (target == "nodes") {
    *request.mutable_nodes() = request.file();
    request.mutable_file()->set_content("source,target\nZürich,Bern\n");
  }
  // Formats are recognised by content, so the seeds lead to the other readers.
  CheckImport(request);
}

}  // namespace
}  // namespace nines

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const target = std::getenv("NINES_FUZZ_TARGET");
  nines::Fuzz(target == nullptr ? "" : target, std::string(data, data + size));
  return 0;
}
