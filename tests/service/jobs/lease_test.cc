// Leases, step by step, with the test as every server.
#include "service/jobs/job_life.h"
#include "service/server/dispatch/job_kinds.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using job_store::Lease;

class Leases : public testing::Test {
 protected:
  template <class Work>
  void Write(Work work) {
    Check(database_->Write([&](Transaction& transaction) {
      return absl::Status(StatusOf(work(transaction)));
    }));
  }
  void Add(int parts) {
    v1::Job job = Proto{"id: 'j' kind: 'plan'"};
    Write([&](Transaction& transaction) {
      return job_store::Add(transaction, job, {}, "");
    });
    Write([&](Transaction& transaction) {
      return job_store::AddParts(transaction, "j", parts, 0);
    });
  }
  std::optional<Lease> Claim(int server) {
    std::optional<Lease> lease;
    Write([&](Transaction& transaction) {
      lease = Value(job_store::Claim(transaction, server, 3'600'000'000, 1));
      return lease ? job_life::Report(transaction, kinds_, *lease, {}).status()
                   : absl::OkStatus();
    });
    return lease;
  }
  void Expire(const Lease& lease, int64_t now = INT64_MAX) {
    Write([&](Transaction& transaction) {
      return job_life::TakeOver(transaction, kinds_, lease, now);
    });
  }
  void Complete(const Lease& lease, const std::string& source) {
    const v1::JobResult result =
        Proto{"plan { routes { source: '" + source + "' } }"};
    Write([&](Transaction& transaction) {
      return job_life::Complete(transaction, kinds_, lease, {}, result, false);
    });
  }
  v1::Job Job() {
    return Value(database_->Fetch([](Transaction& transaction) {
      return job_store::GetWithResult(transaction, "j");
    }));
  }

  const JobKinds kinds_ = AllJobKinds();
  const Scratch scratch_;
  const std::unique_ptr<Database> database_ =
      Value(OpenStore(NewStore(scratch_)));
};

TEST_F(Leases, ALateResultChangesNothing) {
  Add(2);
  const Lease first = Claim(1).value();
  EXPECT_FALSE(Claim(1).has_value());
  const Lease second = Claim(2).value();
  Expire(first, NowMicros());
  EXPECT_FALSE(Claim(3).has_value());
  Expire(first);
  const Lease successor = Claim(3).value();
  Complete(second, "b");
  Complete(first, "late");
  EXPECT_EQ(Job().state(), v1::JOB_STATE_RUNNING);
  Complete(successor, "a");
  const v1::Job ended = Job();
  EXPECT_EQ(ended.result().plan().routes(0).source() +
                ended.result().plan().routes(1).source(),
            "ab");
  Complete(first, "late");
  Complete(successor, "again");
  EXPECT_THAT(Job(), EqualsProto(ended));
}

TEST_F(Leases, AJobThatKeepsKillingItsServerFails) {
  Add(1);
  for (int crash = 0; crash < job_life::kMaxCrashes; ++crash)
    Expire(Claim(1).value());
  EXPECT_EQ(Job().state(), v1::JOB_STATE_FAILED);
  EXPECT_FALSE(Claim(1).has_value());
}

}  // namespace
}  // namespace nines::test
