// The peer: LEMON's Suurballe on the node-split network. LEMON compiles only as
// C++17, so this header uses nothing of core.
#pragma once

#include <memory>
#include <vector>

namespace nines::bench {

class LemonSuurballe {
 public:
  struct Link {
    int source;
    int target;
    double weight;
  };

  LemonSuurballe(const std::vector<double>& node_weights,
                 const std::vector<Link>& links);
  ~LemonSuurballe();

  // The least-sum node-disjoint pair; returns how many paths exist, 0 to 2.
  int Run(int source, int target);
  // The links of a path of the last run.
  std::vector<int> Path(int index) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nines::bench
