#pragma once

#include "filter/plane.hpp"

namespace trinest::filter {

/// A coarser level of the hierarchy, with a node every `spacing` pixels. It goes on past the border
/// into the image's mirror, which is the same as letting nothing flow there.
class CoarseLevel {
public:
    /// The coarsest level that holds a blur of samples within `span` to ε. It may be the pixels.
    CoarseLevel(double time, double span, double epsilon);

    int spacing() const { return spacing_; }
    /// What is left of the time, in this level's units: the two transfers blur as well.
    double time() const { return time_; }

    /// Each node takes the mean under its hat function.
    Plane restricted(const Plane& fine) const;
    void interpolate(const Plane& coarse, Plane& fine) const;

private:
    int spacing_ = 1;
    double time_ = 0;
    /// The nodes before the first pixel, and after the last.
    int apron_ = 0;
};

} // namespace trinest::filter
