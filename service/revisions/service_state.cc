#include "service/revisions/service_state.h"

#include "service/topology/snapshot.h"

namespace nines {

StateChanges CompareStates(const v1::Topology& before, bool keep,
                           v1::Topology& after) {
  StateChanges changes;
  const auto compare = [&](v1::ElementKind kind, const auto& old,
                           auto& elements) {
    absl::flat_hash_map<std::string_view, bool> was_down;
    for (const auto& element : old) was_down[element.id()] = element.down();
    for (auto& element : elements) {
      const auto found = was_down.find(element.id());
      if (found == was_down.end() || found->second == element.down()) continue;
      (element.down() ? changes.go_down : changes.come_up)
          .push_back(KindName(kind) + " " + element.id());
      if (keep) element.set_down(found->second);
    }
  };
  compare(v1::ELEMENT_KIND_NODE, before.nodes(), *after.mutable_nodes());
  compare(v1::ELEMENT_KIND_SRLG, before.srlgs(), *after.mutable_srlgs());
  compare(v1::ELEMENT_KIND_LINK, before.links(), *after.mutable_links());
  return changes;
}

}  // namespace nines
