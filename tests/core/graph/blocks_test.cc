#include "core/graph/blocks.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "core/graph/cuts.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

// The number of components once a link or a node is taken out.
size_t Components(const Network& network, LinkId without_link,
                  NodeId without_node) {
  IdVector<NodeId, uint32_t> part(network.node_count());
  std::iota(part.begin(), part.end(), 0);
  for (const LinkId id : network.links()) {
    const LinkSpec& link = network.link(id);
    if (id == without_link || !network.usable(id) ||
        link.source == without_node || link.target == without_node) {
      continue;
    }
    std::ranges::replace(part, uint32_t{part[link.source]},
                         uint32_t{part[link.target]});
  }
  return std::set(part.begin(), part.end()).size() -
         (without_node == kNone<NodeId> ? 0 : 1);
}

TEST(Blocks, BridgesAndCutNodesAreWhatSplitsTheNetwork) {
  for (int seed = 0; seed < test::Trials(200); ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    const Network network(
        test::RandomMultigraph(random, 10, random.Between(6, 14)));
    const Blocks blocks(network);
    const size_t whole = Components(network, kNone<LinkId>, kNone<NodeId>);
    ASSERT_EQ(blocks.component_count, whole);
    for (const LinkId link : network.links()) {
      ASSERT_EQ(blocks.IsBridge(link),
                Components(network, link, kNone<NodeId>) > whole);
    }
    for (const NodeId node : network.nodes()) {
      ASSERT_EQ(std::ranges::count(blocks.cut_nodes, node) == 1,
                Components(network, kNone<LinkId>, node) > whole);
    }
  }
}

TEST(Cuts, ASplittingSrlgLeavesMoreComponentsWhenDown) {
  for (int seed = 0; seed < test::Trials(200); ++seed) {
    test::Random random(seed);
    // Every tenth has SRLGs too large for labels.
    const Network network(
        seed % 10 == 0 ? test::RandomMultigraph(random, 70, 260 + seed, 4)
                       : test::RandomMultigraph(random, 10, 20, 4));
    std::vector<SrlgId> expected;
    for (const SrlgId srlg : network.srlgs()) {
      NetworkSpec spec = network.spec();
      spec.srlgs[srlg] = Unavailability(1);
      if (Blocks(Network(spec)).component_count >
          Blocks(network).component_count) {
        expected.push_back(srlg);
      }
    }
    ASSERT_EQ(SplittingSrlgs(network), expected) << seed;
  }
}

}  // namespace
}  // namespace nines
