// Small protected networks for tests.
#pragma once

#include "core/protection/protected_network.h"
#include "tests/support/networks.h"

namespace nines::test {

inline Path Links(std::initializer_list<uint32_t> numbers) {
  Path path;
  for (const uint32_t number : numbers) path.push_back(LinkId{number});
  return path;
}

// Every link has so many standbys, which fail as its working systems do.
inline ProtectedNetwork WithStandbys(const Network& network, int count) {
  ProtectedNetwork protection = {network};
  for (const LinkId link : network.links())
    protection.links.push_back(
        {count, network.link(link).unavailability.value()});
  return protection;
}

inline NetworkSpec Triangle(double q) {
  return Draw({{"ab", q}, {"bc", q}, {"ca", q}});
}

// The paper's first example, on a Triangle.
inline ProtectedNetwork TriangleDemands(const Network& network) {
  ProtectedNetwork protection = WithStandbys(network, 1);
  for (uint32_t i = 0; i < 3; ++i) {
    protection.demands.push_back(
        {NodeId{i}, NodeId{(i + 1) % 3},
         InOrder({Links({i}), Links({(i + 2) % 3, (i + 1) % 3})})});
  }
  return protection;
}

}  // namespace nines::test
