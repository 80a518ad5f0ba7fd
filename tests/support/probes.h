// What an orchestrator and Prometheus ask a server on loopback.
#pragma once

#include <string>

namespace nines::test {

// By gRPC's health check, without TLS.
bool Serving(const std::string& address, const std::string& service = "");

// A line's value in /metrics, by what stands before it; -1 without such a line.
double Metric(const std::string& address, const std::string& series);

}  // namespace nines::test
