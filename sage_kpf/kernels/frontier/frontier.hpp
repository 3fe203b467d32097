// Flows, counted along an order of the arcs.
//
// A node is open from its first arc to its last. A state says how much each open node must still
// send, as a field of bits that counts from the least possible amount. A node that is not open has
// only one possible amount, so its field is 0 and its bits can serve another node.
#pragma once

#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// An arc is its capacity, and then for its tail and for its head: the lowest bit of its field, the
// number of bits, what is added to the field apart from the flow, and its largest value afterwards.
// `shares` weigh the arcs for the display of progress. Returns the digits of the count.
std::vector<Int> count_along_arcs(const Rows& arcs, const std::vector<double>& shares,
                                  Control& control);

}  // namespace kpf
