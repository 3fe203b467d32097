// The partial residues of types B, C and D, as arrays of Schur coefficients.
//
// Put v = (x - 1) / (x + 1) and Y = v^2 for each coordinate x of the torus. The two roots e_i - e_j
// and e_i + e_j then give one factor Y_i - Y_j, as in type A, and the integrand is
//
//     2^(-kappa n - n (n - 2))  prod_i (1 + v_i)^A_i (1 - v_i)^B_i v_i^-sigma  /  prod (Y_i - Y_j).
//
// Here kappa is 1, 2 and 0 in types B, C and D, sigma = min(kappa, 1), A_i - B_i = 2 (h + rho)_i
// and A_i + B_i = 2 n - 4 + kappa. At x = -1 it looks the same in 1 / v, with kappa - sigma for
// sigma. For volumes, exp(2 h_i v_i) replaces the two powers.
//
// A partial residue is a linear form on symmetric polynomials in the nodes that it has used. Each
// node left meets those through one Cauchy kernel, so it takes only the Schur polynomials with at
// most as many rows as there are nodes left.
//
// - Nodes at the origin give a number for each s_lambda(Y).
// - A cluster has Y_i = Y (1 + z_i) around its root. It gives a function of the root's v for each
//   s_mu(z): the product of its nodes' powers, times a polynomial of degree 2 d over (1 - v^2)^d.
//   The depth d is the most boxes that mu can have, less those that it has.
// - The moments of a cluster are the residues of those functions times the powers of Y. They go by
//   falling powers, and then by mu.
// - The coupling of inner nodes with Y_j = Y y_j to a cluster is the coefficient of
//   s_lambda(y) s_mu(z) in  s_nu(y, 1, 1 + z) / prod_j ((1 - y_j) prod_i (1 + z_i - y_j)).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/field.hpp"
#include "arithmetic/loops.hpp"
#include "schur/schur_basis.hpp"
#include "signed/signed_search.hpp"

namespace kpf {

inline int pairs(int nodes) { return nodes * (nodes - 1) / 2; }

// The shape of a form in so many variables, while so many nodes are left.
SchurShape signed_shape(int variables, int left);

// The states of the clusters that have `members` nodes besides the root.
struct ClusterLayout {
  ClusterLayout(int rank, int members, Control& control);

  int length(int boxes) const { return 2 * (pairs(members) - boxes) + 1; }  // Of a polynomial.
  std::size_t words() const { return starts.back(); }

  int members;
  SchurBasis basis;
  std::vector<std::size_t> starts;    // Of the polynomials with each number of boxes.
  std::vector<std::int32_t> numbers;  // Of the elements in the layout with one more member.
};

struct SignedLayout {
  SignedLayout(int rank, Control& control);

  int rank;
  std::vector<SchurBasis> inner;  // By the number of nodes at the origin.
  std::vector<ClusterLayout> clusters;
};

// The integrand at x = 1 or at x = -1, modulo one field.
struct SignedIntegrand {
  const SignedLayout& layout;
  const Field& field;
  Quantity quantity;
  int sigma;
  int exponent_sum;          // A_i + B_i
  std::vector<Word> slopes;  // A_i - B_i
  // For each node and sign, the polynomials that are its coefficients of z^0, z^1, ...
  std::vector<Word> series;

  std::size_t series_words() const {
    const std::size_t terms = pairs(layout.rank - 1) + 1;
    return terms * terms;
  }
};

// One term in the expansion of a Jacobi-Trudi determinant along its last column: the minor
// `source` times h_degree goes into the determinant `target`.
struct Cofactor {
  std::uint32_t source;
  std::uint32_t target;
  int degree;
  int sign;
};

struct Cofactors {
  std::size_t targets;
  std::vector<Cofactor> terms;  // By source, then by rising degree.
};

// For the partitions of a shape with one class, the expansions of 1, 2, ... rows.
std::vector<Cofactors> jacobi_trudi(const SchurShape& shape, Control& control);

// The coupling of some inner nodes to a cluster.
struct CouplingRecipe {
  const SchurBasis& lambda;
  const ClusterLayout& cluster;
  int inner;
  std::vector<Cofactors> lambda_levels;
  std::vector<Cofactors> nu_levels;
};

// Some joins of one size, which share their pass through the coupling.
struct JoinBatch {
  static constexpr std::size_t kMost = 4;
  int inner;
  int members;
  const Word* coupling;  // By nu, then lambda, then mu.
  std::size_t count;
  const Word* forms[kMost];
  const Word* moments[kMost];
};

}  // namespace kpf
