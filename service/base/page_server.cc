#include "service/base/page_server.h"

#include <microhttpd.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "absl/strings/strip.h"
#include "service/base/status.h"

namespace nines {
namespace {

// How often the thread looks at the clock and for a stop.
constexpr int kTickMilliseconds = 100;
// A dismissed connection counts until the library has noticed, one turn later.
// It accepts about ten in a turn.
constexpr size_t kRoomForDismissed = 32;

absl::StatusOr<int> ListeningSocket(const std::string& address) {
  const size_t colon = address.rfind(':');
  const std::string bracketed = address.substr(0, colon);
  const std::string host(
      absl::StripSuffix(absl::StripPrefix(bracketed, "["), "]"));
  addrinfo hints = {};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(
          host.c_str(), address.substr(colon + 1).c_str(), &hints, &found))
    return absl::UnavailableError(gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> all(found, freeaddrinfo);
  // Of a name's addresses, that of IPv4 is the one that every caller can reach.
  while (found->ai_family != AF_INET && found->ai_next != nullptr)
    found = found->ai_next;
  const int listener =
      socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  const int on = 1;
  // So that [::] takes IPv4 too, as on the other ports.
  const int off = 0;
  if (listener >= 0 &&
      setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
      (found->ai_family != AF_INET6 ||
       setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off) ==
           0) &&
      bind(listener, found->ai_addr, found->ai_addrlen) == 0 &&
      listen(listener, SOMAXCONN) == 0)
    return listener;
  const int error = errno;
  if (listener >= 0) close(listener);
  return absl::UnavailableError(error == EADDRINUSE
                                    ? "the port is in use"
                                    : std::generic_category().message(error));
}

MHD_Result Respond(MHD_Connection* connection, unsigned code, const char* type,
                   std::string content) {
  MHD_Response* const response = MHD_create_response_from_buffer(
      content.size(), content.data(), MHD_RESPMEM_MUST_COPY);
  if (response == nullptr) return MHD_NO;
  MHD_add_response_header(response, "Content-Type", type);
  // Or its time could end in the middle of a later request.
  MHD_add_response_header(response, "Connection", "close");
  if (code == MHD_HTTP_METHOD_NOT_ALLOWED)
    MHD_add_response_header(response, "Allow", "GET, HEAD");
  const MHD_Result result = MHD_queue_response(connection, code, response);
  MHD_destroy_response(response);
  return result;
}

}  // namespace

struct PageServer::Callbacks {
  static MHD_Result Answer(void* server, MHD_Connection* connection,
                           const char* path, const char* method,
                           const char* /*version*/, const char* /*body*/,
                           size_t* /*body_size*/, void** /*state*/) {
    const ServedPage& page = static_cast<PageServer*>(server)->page_;
    if (absl::StripSuffix(path, "/") != page.path)
      return Respond(connection, MHD_HTTP_NOT_FOUND, "text/plain",
                     "There is only " + page.path + "\n");
    if (const std::string_view verb = method; verb != "GET" && verb != "HEAD")
      return Respond(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "text/plain",
                     "Use GET\n");
    return Respond(connection, MHD_HTTP_OK, page.content_type.c_str(),
                   page.content());
  }

  // The library closes a socket only after it has told of the end.
  static void Note(void* server, MHD_Connection* connection, void** /*state*/,
                   MHD_ConnectionNotificationCode event) {
    std::list<Guest>& guests = static_cast<PageServer*>(server)->guests_;
    const int socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)
            ->connect_fd;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
      guests.push_back({socket, std::chrono::steady_clock::now()});
    } else {
      guests.remove_if([&](const Guest& one) { return one.socket == socket; });
    }
  }
};

PageServer::~PageServer() {
  thread_ = {};
  if (daemon_ != nullptr) MHD_stop_daemon(daemon_);
}

absl::StatusOr<int> PageServer::Listen(const std::string& address) {
  NINES_ASSIGN_OR_RETURN(const int listener, ListeningSocket(address));
  daemon_ = MHD_start_daemon(
      MHD_USE_EPOLL, 0, nullptr, nullptr, Callbacks::Answer, this,
      MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
      static_cast<unsigned>(page_.max_connections + kRoomForDismissed),
      MHD_OPTION_NOTIFY_CONNECTION, Callbacks::Note, this, MHD_OPTION_END);
  if (daemon_ == nullptr)
    return absl::UnavailableError("the HTTP server does not start");
  const int port =
      MHD_get_daemon_info(daemon_, MHD_DAEMON_INFO_BIND_PORT)->port;
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      MHD_run_wait(daemon_, kTickMilliseconds);
      DismissGuests();
    }
  });
  return port;
}

// The library sees the end of the stream, and cleans up.
void PageServer::DismissGuests() {
  const auto earliest = std::chrono::steady_clock::now() - page_.lifetime;
  while (guests_.size() > page_.max_connections ||
         (!guests_.empty() && guests_.front().arrival < earliest)) {
    shutdown(guests_.front().socket, SHUT_RDWR);
    guests_.pop_front();
  }
}

}  // namespace nines
