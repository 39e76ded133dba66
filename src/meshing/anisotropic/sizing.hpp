#pragma once

#include "meshing/anisotropic/tensor.hpp"
#include "trinest/meshing/remesh.hpp"

namespace trinest::meshing {

/// The metric that a remesher works under: checked, divided by scale², and kept within the bounds
/// on size. Edges should have unit length under it.
class Sizing {
public:
    /// Throws InputError for options that are out of range.
    Sizing(const MetricFunction& metric, const RemeshOptions& options, double domain_size);

    Metric operator()(Vec2 position) const { return scaled(unscaled(position)); }
    Metric unscaled(Vec2 position) const;
    Metric scaled(const Metric& unscaled) const;

    double scale() const { return scale_; }
    void set_scale(double scale) { scale_ = scale; }
    double domain_size() const { return domain_size_; }

    /// Throws InputError if a mesh of so many nodes is more than the options allow.
    void check_node_count(double nodes) const;

private:
    const MetricFunction& metric_;
    double scale_;
    double domain_size_;
    double least_eigenvalue_;
    double greatest_eigenvalue_;
    std::size_t max_nodes_;
};

} // namespace trinest::meshing
