// A spanning tree in fractions, hung from every node at once: the part that the
// relaxations share.
//
// Hang a tree from a root, and each of its links points away from that root:
// forward, from the link's source to its target, or backward. Write 1 for yes
// and 0 for no. Then for every root
//
//   forward + backward = whether the link is in the tree, for each link, and
//   the links that point at a node sum to 1, or to 0 at the root.
//
// Here these numbers, the shares, may be fractions. A relaxation puts a charge
// on each share, and Step moves the shares towards lower charges, while prices
// on the two equations rise and fall to keep them true. That is the primal-dual
// method of Chambolle and Pock, with a step length for each variable.
//
// No bound relies on its convergence. Take any charges and any node prices. In
// a real tree the second equation holds, so adding each node's price for the
// link that points at it, and taking all the prices off again, changes nothing.
// And a link of the tree pays for each root at least the cheaper of its two
// directions. That leaves a constant and a cost for each link: a LinearBound.
#pragma once

#include <vector>

#include "core/spine/link_choices.h"
#include "core/spine/vectorised.h"

namespace nines {

// Rows with one number for each root, padded to whole vector registers.
template <class T>
class RootTable {
 public:
  RootTable(size_t rows, size_t roots)
      : width_(Padded(roots)), cells_(rows * width_) {}

  T* operator[](size_t row) { return &cells_[row * width_]; }
  const T* operator[](size_t row) const { return &cells_[row * width_]; }
  size_t width() const { return width_; }
  size_t bytes() const { return cells_.size() * sizeof(T); }

 private:
  size_t width_;
  std::vector<T> cells_;
};

// A link's two directions are numbered 2 × link and 2 × link + 1.
inline uint32_t Forward(LinkId link) { return 2 * Index(link); }
inline uint32_t Backward(LinkId link) { return 2 * Index(link) + 1; }

// What a tree pays.
template <class T>
struct Charges {
  explicit Charges(const Network& network)
      : directions(2 * network.link_count(), network.node_count()),
        links(network.link_count()) {}

  // For a link that points this way from a root.
  RootTable<T> directions;
  // For having the link at all.
  IdVector<LinkId, T> links;
};

class Rootings {
 public:
  // `stiffness` says how fast the relaxation's charge on each share answers to
  // a change in the shares. The stiffer, the shorter the step.
  Rootings(const Network& network, const Charges<float>& stiffness);

  // At a `pace` below 1, prices move so much more slowly and shares so much
  // faster. The relaxation's charges must slow down alike.
  void Step(const Charges<float>& charges, const LinkChoices& choices,
            float pace = 1);

  float share(LinkId link) const { return shares_.links[link]; }
  // The shares one more step ahead, to which the charges must answer.
  const Charges<float>& ahead() const { return ahead_; }
  size_t bytes() const { return 5 * shares_.directions.bytes(); }

  // Given that `unit` × (`constant` + a tree's charges) is at most its
  // objective. Leaves a margin for rounding.
  LinearBound Bound(const Charges<double>& charges, double constant,
                    double unit) const;

 private:
  const Network* network_;
  float price_step_ = 0;
  Charges<float> steps_;
  Charges<float> shares_;
  Charges<float> ahead_;
  RootTable<float> link_prices_;
  RootTable<float> node_prices_;
};

}  // namespace nines
