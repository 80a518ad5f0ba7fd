#include "service/server/grpc_message.h"

#include <grpcpp/support/proto_buffer_reader.h>
#include <zlib.h>

#include <climits>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "service/base/status.h"

namespace nines {
namespace {

bool IsCompressed(grpc::ByteBuffer& bytes) {
  constexpr char kGzip = 0x1f;
  constexpr char kZlib = 0x78;
  grpc::ProtoBufferReader reader(&bytes);
  const void* data = nullptr;
  for (int size = 0; reader.Next(&data, &size);) {
    if (size == 0) continue;
    const char first = *static_cast<const char*>(data);
    return first == kGzip || first == kZlib;
  }
  return false;
}

uint8_t* WritableBytes(const grpc::Slice& fresh) {
  return const_cast<uint8_t*>(fresh.begin());
}

}  // namespace

absl::Status Inflate(grpc::ByteBuffer& bytes, int64_t max_bytes,
                     const Allowance& allow) {
  constexpr uInt kPieceBytes = 64 << 10;
  // To zlib's window, this adds "either header".
  constexpr int kGzipOrZlib = 32;
  if (!IsCompressed(bytes)) return absl::OkStatus();
  z_stream stream = {};
  if (inflateInit2(&stream, MAX_WBITS + kGzipOrZlib) != Z_OK)
    return Error(v1::ERROR_REASON_OVERLOADED, "the server ran out of memory");
  const absl::Cleanup end = [&] { inflateEnd(&stream); };
  const auto packed = static_cast<int64_t>(bytes.Length());
  int64_t unpacked = 0;
  std::vector<grpc::Slice> pieces;
  {
    grpc::ProtoBufferReader reader(&bytes);
    for (int result = Z_OK; result != Z_STREAM_END;) {
      NINES_RETURN_IF_ERROR(allow(packed + unpacked));
      const grpc::Slice piece(kPieceBytes);
      stream.next_out = WritableBytes(piece);
      stream.avail_out = kPieceBytes;
      while (result == Z_OK && stream.avail_out > 0) {
        const void* data = nullptr;
        int size = 0;
        while (stream.avail_in == 0 && reader.Next(&data, &size)) {
          stream.next_in = static_cast<Bytef*>(const_cast<void*>(data));
          stream.avail_in = static_cast<uInt>(size);
        }
        result = inflate(&stream, Z_NO_FLUSH);
      }
      if (result != Z_OK && result != Z_STREAM_END)
        return BadRequest("the request's compression is damaged");
      pieces.push_back(piece.sub(0, kPieceBytes - stream.avail_out));
      unpacked += kPieceBytes - stream.avail_out;
      // With the code that gRPC gives one that is too large as it comes.
      if (unpacked > max_bytes)
        return MakeStatus(
            absl::StatusCode::kResourceExhausted,
            v1::ERROR_REASON_LIMIT_EXCEEDED,
            absl::StrCat("the request inflates to more than ", max_bytes,
                         " bytes, which is the server's --max-message-mib"));
    }
  }
  grpc::ByteBuffer inflated(pieces.data(), pieces.size());
  bytes.Swap(&inflated);
  return absl::OkStatus();
}

bool ParseBytes(grpc::ByteBuffer& bytes, google::protobuf::Message& message) {
  grpc::ProtoBufferReader reader(&bytes);
  return message.ParseFromZeroCopyStream(&reader);
}

grpc::ByteBuffer ToBytes(const google::protobuf::Message& message) {
  const size_t size = message.ByteSizeLong();
  if (size > INT_MAX) return {};
  const grpc::Slice slice(size);
  if (message.SerializeWithCachedSizesToArray(WritableBytes(slice)) !=
      slice.end())
    return {};
  return {&slice, 1};
}

}  // namespace nines
