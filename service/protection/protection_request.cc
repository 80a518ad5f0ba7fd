#include "service/protection/protection_request.h"

#include <set>

#include "core/routing/evaluator.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/routing/route_request.h"

namespace nines {
namespace {

using LinkIds = google::protobuf::RepeatedPtrField<std::string>;

absl::Status ParseLinks(const Snapshot& snapshot,
                        const v1::ProtectionSpec& spec,
                        ProtectedNetwork& protection) {
  NINES_RETURN_IF_ERROR(CheckRange("default_standby_systems",
                                   spec.default_standby_systems(), 0,
                                   kMaxStandbys));
  for (const LinkId id : snapshot.network().links()) {
    const int own = snapshot.link(id).standby_systems();
    protection.links.push_back(
        {own > 0 ? own : spec.default_standby_systems(),
         snapshot.network().link(id).unavailability.value()});
  }
  std::set<LinkId> seen;
  for (const v1::LinkProtection& given : spec.links()) {
    NINES_ASSIGN_OR_RETURN(const LinkId id, snapshot.FindLink(given.id()));
    const std::string name = "link " + Quote(given.id());
    if (!seen.insert(id).second) return BadRequest(name, " is listed twice");
    NINES_RETURN_IF_ERROR(
        At(name, CheckRange("standby_systems", given.standby_systems(), 0,
                            kMaxStandbys)));
    NINES_RETURN_IF_ERROR(
        At(name, CheckProbability("standby_unavailability",
                                  given.standby_unavailability())));
    LinkSystems& systems = protection.links[id];
    if (given.has_standby_systems()) systems.standbys = given.standby_systems();
    if (given.has_standby_unavailability() && !snapshot.link(id).down())
      systems.standby_down = given.standby_unavailability();
    systems.standby_only = given.standby_only();
    if (systems.standby_only && systems.standbys == 0)
      return BadRequest(name, " is standby only, but has no standby_systems");
  }
  return absl::OkStatus();
}

class DemandParser {
 public:
  explicit DemandParser(const Snapshot& snapshot) : snapshot_(snapshot) {}

  absl::StatusOr<ProtectedDemand> Parse(const v1::ProtectedDemand& given) {
    if (!given.source().empty()) {
      NINES_ASSIGN_OR_RETURN(source_, snapshot_.FindNode(given.source()));
    }
    if (!given.destination().empty()) {
      NINES_ASSIGN_OR_RETURN(target_, snapshot_.FindNode(given.destination()));
    }
    if (given.has_tree() && !given.routes().empty())
      return BadRequest("give routes or a tree, not both");
    for (const v1::PathSpec& route : given.routes())
      NINES_RETURN_IF_ERROR(AddRoute(route.links()));
    if (given.has_tree()) {
      NINES_RETURN_IF_ERROR(AddTree(given.tree()));
      NINES_RETURN_IF_ERROR(CheckRestriction());
    } else {
      std::vector<Path> routes;
      routes.reserve(choices_.size());
      for (RouteChoice& choice : choices_)
        routes.push_back(std::move(choice.links));
      choices_ = InOrder(std::move(routes));
    }
    if (!source_ || !target_)
      return BadRequest(
          "give its routes, its tree, or its source and destination");
    if (source_ == target_) return BadRequest("its source is its destination");
    return ProtectedDemand{*source_, *target_, std::move(choices_)};
  }

 private:
  absl::Status AddRoute(const LinkIds& links) {
    if (choices_.size() == kMaxChoices)
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "it may have ", kMaxChoices,
                   " routes");
    const std::string name = absl::StrCat("route ", choices_.size() + 1);
    const absl::StatusOr<GivenPath> path = ParsePath(snapshot_, links);
    NINES_RETURN_IF_ERROR(At(name, path.status()));
    const bool reversed =
        source_ ? source_ != path->first : target_ == path->first;
    const NodeId from = reversed ? path->last : path->first;
    const NodeId to = reversed ? path->first : path->last;
    if (!source_) source_ = from;
    if (!target_) target_ = to;
    if (source_ != from || target_ != to) {
      return BadRequest(name, " joins ", Name(path->first), " and ",
                        Name(path->last), ", not ", Name(*source_), " and ",
                        Name(*target_));
    }
    choices_.push_back({path->links});
    if (reversed) std::ranges::reverse(choices_.back().links);
    return absl::OkStatus();
  }

  absl::Status AddTree(const v1::RoutingTree& tree) {
    const size_t index = choices_.size();
    NINES_RETURN_IF_ERROR(AddRoute(tree.links()));
    if (tree.blocked().empty() != (index == 0)) {
      return BadRequest("route ", index + 1,
                        index == 0
                            ? " is the root, so it takes no `blocked` links"
                            : " needs the `blocked` links that lead to it");
    }
    std::set<LinkId> label;
    for (const std::string& id : tree.blocked()) {
      NINES_ASSIGN_OR_RETURN(const LinkId link, snapshot_.FindLink(id));
      label.insert(link);
    }
    choices_[index].label.assign(label.begin(), label.end());
    for (const v1::RoutingTree& branch : tree.branches()) {
      choices_[index].children.push_back(
          static_cast<uint32_t>(choices_.size()));
      NINES_RETURN_IF_ERROR(AddTree(branch));
    }
    return absl::OkStatus();
  }

  absl::Status CheckRestriction() const {
    const std::optional<Breach> breach = FindBreach(choices_);
    if (!breach) return absl::OkStatus();
    const std::string link = Quote(snapshot_.link(breach->link).id());
    if (!breach->left) {
      return BadRequest(
          "route ", breach->choice + 1, " is tried when link ", link,
          " is blocked, but the route above it does not use that link");
    }
    return BadRequest(
        "the tree breaks the restriction that a label's links are part of "
        "every route to its right: link ",
        link, " leads to route ", *breach->left + 1, ", but route ",
        breach->choice + 1,
        " lacks it. Reorder the branches, or give a list of routes");
  }

  std::string Name(NodeId node) const {
    return Quote(snapshot_.node(node).id());
  }

  const Snapshot& snapshot_;
  std::optional<NodeId> source_;
  std::optional<NodeId> target_;
  std::vector<RouteChoice> choices_;
};

}  // namespace

absl::StatusOr<ProtectionRequest> ParseProtection(
    const Snapshot& snapshot, const v1::ProtectionSpec& spec) {
  ProtectionRequest request = {
      {.network = snapshot.network(), .priority = spec.priority()}};
  NINES_RETURN_IF_ERROR(ParseLinks(snapshot, spec, request.protection));
  NINES_RETURN_IF_ERROR(
      CheckRange("generated_routes", spec.generated_routes(), 0, kMaxPaths));
  if (spec.generated_routes() > 0)
    request.generated_routes = spec.generated_routes();
  const auto& stored = snapshot.topology().demands();
  const int count =
      spec.demands().empty() ? stored.size() : spec.demands_size();
  if (count == 0)
    return BadRequest(
        "there are no demands, in the request or in the topology");
  if (count > kMaxSimulatedDemands)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "there may be ",
                 kMaxSimulatedDemands, " demands");
  std::set<std::string> ids;
  for (int i = 0; i < count; ++i) {
    v1::ProtectedDemand ends;
    if (spec.demands().empty()) {
      ends.set_id(stored[i].id());
      ends.set_source(stored[i].source());
      ends.set_destination(stored[i].target());
    }
    const v1::ProtectedDemand& given =
        spec.demands().empty() ? ends : spec.demands(i);
    const std::string& id = request.ids.emplace_back(
        given.id().empty() ? absl::StrCat(i + 1) : given.id());
    if (!ids.insert(id).second && !spec.demands().empty())
      return BadRequest("two demands have the id ", Quote(id));
    absl::StatusOr<ProtectedDemand> demand =
        DemandParser(snapshot).Parse(given);
    NINES_RETURN_IF_ERROR(At("demand " + Quote(id), demand.status()));
    request.protection.demands.push_back(*std::move(demand));
  }
  if (spec.demands().empty() &&
      std::ranges::any_of(stored, [](const v1::Demand& demand) {
        return demand.has_volume() && demand.volume() != 1;
      })) {
    request.warnings.emplace_back(
        "each demand takes one system, whatever its volume");
  }
  if (!snapshot.assumptions().link_failures.empty()) {
    request.warnings.emplace_back(
        "a link's figure is taken for each of its systems, which fail "
        "independently; "
        "a cable cut that takes them all belongs in an SRLG");
  }
  return request;
}

bool ProtectionRequest::Complete(const Snapshot& snapshot,
                                 const Control& control) {
  if (!GenerateRoutes(snapshot.graph(), generated_routes, control, protection))
    return false;
  size_t unrouted = 0;
  std::set<LinkId> useless;
  for (const ProtectedDemand& demand : protection.demands) {
    unrouted += demand.choices.empty() ? 1 : 0;
    for (const RouteChoice& choice : demand.choices) {
      for (const LinkId link : choice.links) {
        if (protection.links[link].standbys == 0 &&
            std::ranges::count(demand.choices[0].links, link) == 0)
          useless.insert(link);
      }
    }
  }
  if (unrouted > 0)
    warnings.push_back(Count(unrouted, "demand") +
                       " without any route: always down");
  if (std::ranges::all_of(protection.links, [](const LinkSystems& link) {
        return link.standbys == 0;
      })) {
    warnings.emplace_back(
        "no link has standby_systems, so nothing is protected");
  } else if (!useless.empty()) {
    warnings.push_back(absl::StrCat(Count(useless.size(), "link"),
                                    " without standby_systems, such as ",
                                    Quote(snapshot.link(*useless.begin()).id()),
                                    ": no demand can be rerouted there"));
  }
  return true;
}

}  // namespace nines
