#pragma once

#include "codec/hierarchy/symbols.hpp"
#include "codec/plane.hpp"

namespace trinest::codec {

/// The steps of coding a row, in their order, for one instruction set. Every set gives the same
/// bits: lanes never mix, and only operations that IEEE 754 rounds exactly are used.
template <class Real>
struct Kernels {
    /// Fills `linear` and `linear_value` from the level above. A row of centres begins in a cell
    /// that is cut by its main diagonal or by the other, and the two alternate.
    void (*interpolate)(ExactRow<Real>& row, const Plane<Real>& corners, bool main_diagonal_first);
    /// Fills `mean` and `scale`.
    void (*predict)(Row& row);
    /// Fills `base` and `contexts`.
    void (*choose_contexts)(ExactRow<Real>& row);
    /// Fills `sample` and `correction`, in the encoder.
    void (*quantise)(ExactRow<Real>& row, const Plane<Real>& nodes);
    void (*write)(SymbolWriter& writer, const RowContexts& contexts,
                  const std::int32_t* corrections, int count);
    void (*read)(SymbolReader& reader, const RowContexts& contexts, std::int32_t* corrections,
                 int count);
    /// Stores the decoded nodes in their plane and in their Level.
    void (*reconstruct)(ExactRow<Real>& row, Plane<Real>& nodes);
    /// Writes `count` values to every other place.
    void (*spread)(const Real* values, int count, Real* places);
};

/// The kernels for the best instruction set of this processor.
template <class Real>
const Kernels<Real>& kernels();

} // namespace trinest::codec
