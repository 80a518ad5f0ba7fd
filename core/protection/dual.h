// A number with its derivative, so that one piece of code gives both.
#pragma once

namespace nines {

struct Dual {
  // NOLINTNEXTLINE(google-explicit-constructor)
  Dual(double number = 0, double derivative = 0)
      : value(number), slope(derivative) {}

  friend Dual operator+(Dual a, Dual b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend Dual operator-(Dual a, Dual b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  friend Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
  }
  friend Dual operator/(Dual a, Dual b) {
    const double ratio = a.value / b.value;
    return {ratio, (a.slope - ratio * b.slope) / b.value};
  }
  void operator+=(Dual other) { *this = *this + other; }

  double value;
  double slope;
};

inline double ValueOf(double number) { return number; }
inline double ValueOf(Dual number) { return number.value; }

}  // namespace nines
