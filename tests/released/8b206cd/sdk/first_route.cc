// Usage: first_route HOST:PORT TOPOLOGY SOURCE DESTINATION
#include <nines/client.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const nines::Client client(argv[1]);
  const auto route = client.Route(argv[2], argv[3], argv[4], 0.9999);
  if (!route.ok()) {
    std::cerr << route.status().message() << "\n";
    return 3;
  }
  for (const nines::v1::Path& path : route->paths()) {
    for (const std::string& node : path.nodes()) std::cout << node << " ";
    std::cout << "\n";
  }
  std::cout << route->downtime_minutes_per_year() << " minutes down a year\n";
  return route->outcome() == nines::v1::OUTCOME_MET ? 0 : 1;
}
