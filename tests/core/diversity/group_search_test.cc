#include "core/diversity/group_search.h"

#include <gmock/gmock.h>

#include <numeric>

#include "tests/core/diversity/group_listing.h"
#include "tests/support/random_circuits.h"

namespace nines {
namespace {

using listing::GroupListing;
using listing::Route;
using test::Node;
using test::Random;
using testing::ElementsAre;
using testing::UnorderedElementsAre;

// What must hold however early the search ended.
void CheckHonestGroup(const Network& network, const GroupProblem& problem,
                      const GroupListing& all, const GroupResult& result) {
  if (result.outcome != Outcome::kMet) {
    EXPECT_FALSE(result.outcome == Outcome::kInfeasible && all.best());
    EXPECT_FALSE(result.proven_best);
    EXPECT_TRUE(result.routes.empty());
    return;
  }
  ASSERT_EQ(result.routes.size(), problem.members.size());
  std::vector<Route> found;
  found.reserve(result.routes.size());
  for (size_t i = 0; i < result.routes.size(); ++i) {
    found.push_back(
        listing::CheckMet(network, problem.members[i].query, result.routes[i]));
  }
  GroupListing::Choice choice;
  for (const Route& route : found) choice.push_back(&route);
  ASSERT_TRUE(all.GoTogether(choice));
  EXPECT_FALSE(result.proven_best &&
               listing::ClearlyLess(all.best().value(), all.SumOf(choice)));
  for (size_t i = 0; i < found.size(); ++i) {
    for (const Route& rival : all.routes(i)) {
      choice[i] = &rival;
      if (all.GoTogether(choice)) listing::CheckClaims(result.routes[i], rival);
    }
    choice[i] = &found[i];
  }
}

// Each member's paths take 1 or 2 of a link's capacity.
void AddCapacity(Random& random, const Network& network,
                 GroupProblem& problem) {
  std::vector<int> capacities;
  capacities.reserve(network.link_count());
  for (size_t i = 0; i < network.link_count(); ++i) {
    capacities.push_back(random.Between(1, 5));
  }
  std::vector<int> charges;
  for (GroupMember& member : problem.members) {
    charges.push_back(random.Between(1, 2));
    for (const LinkId link : network.links()) {
      const int room = capacities[Index(link)] / charges.back();
      if (room < member.query.max_paths) {
        member.query.room.push_back({link, room});
      }
    }
  }
  problem.fits = [=](LinkId link, std::span<const int> paths) {
    return std::inner_product(paths.begin(), paths.end(), charges.begin(), 0) <=
           capacities[Index(link)];
  };
}

struct GroupShape {
  int members;
  int max_paths;
  int nodes;
  int links;
  double tie_chance;
  double capacity_chance;
  int trials;
  // Whether all mind SRLGs, but tolerate some.
  bool tolerant = false;
};

GroupProblem RandomGroup(Random& random, const Network& network,
                         const GroupShape& shape) {
  GroupProblem problem;
  const double same_ends_chance = random.Unit();
  for (int i = 0; i < shape.members; ++i) {
    const bool same = random.Chance(same_ends_chance);
    const int source = same ? 1 : random.Between(0, shape.nodes - 1);
    const int offset = same ? 2 : random.Between(1, shape.nodes - 1);
    problem.members.push_back({listing::RandomQuery(
        random, network, static_cast<NodeId>(source),
        static_cast<NodeId>((source + offset) % shape.nodes),
        shape.max_paths)});
    for (int other = 0; other < shape.members; ++other) {
      if (other == i || !random.Chance(shape.tie_chance)) continue;
      problem.ties.push_back(
          {i,
           other,
           {random.Chance(0.5), random.Chance(0.3), random.Chance(0.2)}});
    }
  }
  if (shape.tolerant) {
    for (GroupTie& tie : problem.ties) tie.level.srlgs = true;
    for (auto& [query] : problem.members) {
      query.disjoint.srlgs = random.Chance(0.5);
      test::AddTolerance(random, network, query);
    }
  }
  if (random.Chance(shape.capacity_chance)) {
    AddCapacity(random, network, problem);
  }
  return problem;
}

void CheckGroupsAgainstListing(const GroupShape& shape) {
  ExactSearch search;
  for (int seed = 0; seed < test::Trials(shape.trials); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed * 8 + shape.members);
    NetworkSpec spec =
        test::RandomMultigraph(random, shape.nodes, shape.links,
                               shape.tolerant ? 3 : random.Between(0, 2));
    if (shape.tolerant) test::AddSrlgExtents(random, spec);
    const Network network(std::move(spec));
    const RoutingGraph graph(network, random.Chance(0.5));
    GroupProblem problem = RandomGroup(random, network, shape);
    const GroupListing all(network, problem);

    const GroupResult exact = RouteGroup(graph, problem, search, {});
    CheckHonestGroup(network, problem, all, exact);
    ASSERT_EQ(exact.outcome, all.best() ? Outcome::kMet : Outcome::kInfeasible);
    EXPECT_EQ(exact.proven_best, all.best().has_value());
    for (size_t i = 0; i < exact.routes.size(); ++i) {
      listing::CheckProvenBest(problem.members[i].query, exact.routes[i]);
    }
    for (const uint64_t most : {exact.work / 2, exact.work * 2}) {
      CheckHonestGroup(
          network, problem, all,
          RouteGroup(graph, problem, search,
                     {.max_work = 1 + random.Pick<uint64_t>(most)}));
    }
    for (auto& [query] : problem.members) {
      query.relative_gap = random.Chance(0.8) ? 0.3 : 0;
      query.decide_only =
          query.target && !listing::HasCost(query) && random.Chance(0.5);
    }
    const GroupResult near = RouteGroup(graph, problem, search, {});
    CheckHonestGroup(network, problem, all, near);
    EXPECT_EQ(near.outcome, exact.outcome);
    if (testing::Test::HasFailure()) return;
  }
}

TEST(GroupSearch, MatchesListingForTwoMembers) {
  CheckGroupsAgainstListing({2, 2, 6, 11, 0.8, 0.2, 250});
}
TEST(GroupSearch, MatchesListingWhereSomeSrlgsMayBeShared) {
  CheckGroupsAgainstListing({2, 2, 5, 10, 0.6, 0.2, 80, true});
}
TEST(GroupSearch, MatchesListingForThreePaths) {
  CheckGroupsAgainstListing({2, 3, 4, 8, 0.6, 0.5, 120});
}
TEST(GroupSearch, MatchesListingForSinglePaths) {
  CheckGroupsAgainstListing({4, 1, 6, 13, 0.4, 0.2, 150});
}
TEST(GroupSearch, MatchesListingUnderCapacity) {
  CheckGroupsAgainstListing({3, 2, 5, 9, 0.1, 1, 250});
}

GroupMember OnePath(NodeId source, NodeId destination) {
  return {{.source = source, .destinations = {destination}, .max_paths = 1}};
}

void TieAll(GroupProblem& problem, Disjointness level) {
  for (int asker = 0; asker < std::ssize(problem.members); ++asker) {
    for (int other = 0; other < asker; ++other) {
      problem.ties.push_back({asker, other, level});
    }
  }
}

const std::vector<test::DrawnLink> kTrap = {
    {"sa", 1e-3}, {"ab", 1e-3}, {"bt", 1e-3}, {"sb", 1e-2}, {"at", 1e-2}};

TEST(GroupSearch, AvoidsThePathThatBlocksTheSecond) {
  const Network network(test::Draw(kTrap));
  GroupProblem problem = {std::vector(2, OnePath(Node('s'), Node('t')))};
  TieAll(problem, {.links = true});
  ExactSearch search;
  const GroupResult result =
      RouteGroup(RoutingGraph(network, false), problem, search, {});
  ASSERT_EQ(result.outcome, Outcome::kMet);
  EXPECT_TRUE(result.proven_best);
  EXPECT_THAT(
      (std::vector{result.routes[0].paths[0], result.routes[1].paths[0]}),
      UnorderedElementsAre(ElementsAre(LinkId{0}, LinkId{4}),
                           ElementsAre(LinkId{3}, LinkId{2})));
}

// Nine members cross a grid of eight rows, half of them in each direction.
TEST(GroupSearch, ProvesThatACutIsTooNarrow) {
  const Network network(test::SquareGrid(8, 1e-3));
  GroupProblem problem;
  for (uint32_t i = 0; i < 9; ++i) {
    std::array ends = {NodeId{8 * (i % 8) + 1 + i / 8},
                       NodeId{8 * (i % 8) + 6}};
    problem.members.push_back(OnePath(ends[i % 2], ends[1 - i % 2]));
  }
  TieAll(problem, {.links = true});
  ExactSearch search;
  EXPECT_EQ(RouteGroup(RoutingGraph(network, false), problem, search,
                       {.max_work = 200'000})
                .outcome,
            Outcome::kInfeasible);
}

// Seven members, and only the three links between two rows hold two each.
TEST(GroupSearch, ProvesThatACutHasTooLittleCapacity) {
  NetworkSpec spec = test::SquareGrid(8, 1e-3);
  const auto crosses = [](const LinkSpec& link) {
    return (Index(link.source) < 32) != (Index(link.target) < 32);
  };
  std::erase_if(spec.links, [&](const LinkSpec& link) {
    return crosses(link) && Index(link.source) % 8 % 3 != 0;
  });
  const Network network(spec);
  GroupProblem problem;
  for (uint32_t i = 0; i < 7; ++i) {
    problem.members.push_back(OnePath(NodeId{9 + i}, NodeId{54 - i}));
  }
  problem.fits = [&](LinkId link, std::span<const int> paths) {
    return std::accumulate(paths.begin(), paths.end(), 0) <=
           (crosses(network.link(link)) ? 2 : 3);
  };
  ExactSearch search;
  EXPECT_EQ(RouteGroup(RoutingGraph(network, false), problem, search,
                       {.max_work = 200'000})
                .outcome,
            Outcome::kInfeasible);
}

TEST(GroupSearch, SolvesFiveHundredTrapsApart) {
  const Network network(test::Draw(kTrap));
  GroupProblem problem = {std::vector(1000, OnePath(Node('s'), Node('t')))};
  for (int i = 0; i < 500; ++i) problem.ties.push_back({i, i + 500, {}});
  ExactSearch search;
  const GroupResult result = RouteGroup(RoutingGraph(network, false), problem,
                                        search, {.max_work = 4'000'000});
  EXPECT_EQ(result.outcome, Outcome::kMet);
  EXPECT_TRUE(result.proven_best);
}

TEST(GroupSearch, KeepsItsAnswerWhenStoppedAndRepeatsIt) {
  Random random(1);
  const Network network(test::RandomBackbone(random, 100));
  const RoutingGraph graph(network, false);
  GroupProblem problem = {std::vector(6, OnePath(NodeId{33}, NodeId{77}))};
  std::stop_source stop;
  int calls_before_stop = INT32_MAX;
  problem.fits = [&](LinkId, std::span<const int> paths) {
    if (--calls_before_stop == 0) stop.request_stop();
    return std::accumulate(paths.begin(), paths.end(), 0) <= 3;
  };
  ExactSearch search;
  const Control control = {.stop = stop.get_token(), .max_work = 200'000};
  const GroupResult first = RouteGroup(graph, problem, search, control);
  const int calls = INT32_MAX - calls_before_stop;
  const GroupResult second = RouteGroup(graph, problem, search, control);
  ASSERT_EQ(first.outcome, Outcome::kMet);
  EXPECT_EQ(first.work, second.work);
  EXPECT_LE(first.work, control.max_work * 1.05);

  calls_before_stop = calls / 2;
  const GroupResult stopped = RouteGroup(graph, problem, search, control);
  EXPECT_EQ(stopped.outcome, Outcome::kMet);
  EXPECT_LT(stopped.work, first.work);
}

TEST(GroupSearch, MeetsAnEmptyGroup) {
  const Network network(test::Draw(kTrap));
  ExactSearch search;
  EXPECT_EQ(RouteGroup(RoutingGraph(network, false), {}, search, {}).outcome,
            Outcome::kMet);
}

}  // namespace
}  // namespace nines
