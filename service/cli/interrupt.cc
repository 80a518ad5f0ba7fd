#include "service/cli/interrupt.h"

#include <semaphore.h>

#include <csignal>

namespace nines {
namespace {

// Posting to a semaphore is among the few things that a handler may do.
sem_t signalled;

void Handle(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

void OnSignal(int /*number*/) {
  Handle(SIG_DFL);
  sem_post(&signalled);
}

}  // namespace

Interrupt::Interrupt() {
  sem_init(&signalled, 0, 0);
  Handle(OnSignal);
  listener_ = std::jthread([this](const std::stop_token& leaving) {
    while (sem_wait(&signalled) != 0) {
    }
    if (!leaving.stop_requested()) source_.request_stop();
  });
}

Interrupt::~Interrupt() {
  Handle(SIG_DFL);
  listener_.request_stop();
  sem_post(&signalled);
}

}  // namespace nines
