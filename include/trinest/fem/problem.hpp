#pragma once

#include "trinest/core/tolerance.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <map>
#include <optional>

// A boundary value problem on triangles in the plane or on tetrahedra. The unknown u has one
// component, or for elasticity one for each dimension.
namespace trinest {

/// A number, or a function of position and time.
class Coefficient {
public:
    Coefficient(double value = 0) : value_(value) {}
    Coefficient(ScalarFunction function) : function_(std::move(function)) {}

    bool is_constant() const { return !function_; }
    double operator()(const Point& position, double time) const {
        return function_ ? function_(position, time) : value_;
    }

private:
    double value_ = 0;
    ScalarFunction function_;
};

/// One for each component of u. Empty means zero.
using Coefficients = std::vector<Coefficient>;

enum class Equation {
    /// c·uₜ − div(K∇u) + r·u = f.
    diffusion,
    /// The same with c·v·∇u added, stepped along the characteristics (Plaza 1993, §3.3.1).
    convection_diffusion,
    /// −div σ(u) = f.
    elasticity,
};

struct Material {
    /// K: one number, or the diagonal, or a symmetric matrix row by row.
    Coefficients conductivity{1.0};
    /// c. Zero makes every time step a steady problem.
    Coefficient capacity = 1.0;
    Coefficient reaction{};
    Coefficients source{};
    Coefficient young = 1.0;
    Coefficient poisson = 0.3;
};

/// Where conditions overlap, the later one holds. Where there is none, nothing flows.
struct BoundaryCondition {
    /// Of facets. Empty means the whole boundary.
    std::vector<Tag> tags{};
    /// If set, narrows them to the facets at whose centre it is positive.
    ScalarFunction where{};
    /// If set, `dirichlet` holds at the one node nearest to this point instead.
    std::optional<Point> at{};

    /// The value of each component that is fixed.
    std::vector<std::optional<Coefficient>> dirichlet{};
    /// The inflow, or the traction, is flux + transfer·(ambient − u).
    Coefficients flux{};
    Coefficient transfer{};
    Coefficients ambient{};
};

struct PointSource {
    Point at{};
    Coefficients strength{};
};

/// A further scalar field w with an equation of its own, like that of u. It gains exchange·(u − w),
/// which u loses. Only problems in time can have any.
struct CoupledField {
    std::string name{};
    double exchange = 0;
    Material material{};
    /// Empty for diffusion alone.
    Coefficients velocity{};
    std::vector<BoundaryCondition> boundaries{};
    Coefficient initial{};
};

struct TimeStepping {
    Coefficient initial{};
    double end = 1;
    /// Without it, convection takes the longest stable step and the rest a hundredth of `end`.
    std::optional<double> step{};
    /// For diffusion: 1 is backward Euler, and ½ Crank–Nicolson.
    double theta = 1;
    /// Stops early once |uₜ| is below this everywhere.
    double steady_rate = 0;
};

enum class Indicator { residual, h_gradient, h2_gradient };

enum class Strategy {
    maximum,
    equidistribution,
    node_budget,
    /// Refine everything, solve, and derefine. It needs no indicator.
    global,
};

/// Makes the next mesh, with the same tags, from one that has the point field `u` and from the
/// indicator of each of its cells.
using Remesher = std::function<Mesh(const Mesh& solved, std::span<const double> indicators,
                                    std::size_t max_nodes)>;

/// The readaptive process (Plaza 1993, §2.6.7).
struct Adaptivity {
    Strategy strategy = Strategy::equidistribution;
    Indicator indicator = Indicator::residual;
    /// For `maximum` and `equidistribution`; 0.6 and 1 if not given.
    std::optional<double> gamma{};
    std::size_t max_nodes = 20000;
    /// No refinement once the indicators' root sum of squares is this small.
    double tolerance = 0;
    /// Of a steady problem.
    int max_cycles = 100;
    /// In each time step, which is solved again after each.
    int refinements = 1;

    /// Cycles or time steps to each derefinement, or 0 for none. If not given, `global` and
    /// problems in time derefine every time, and the rest never.
    std::optional<int> derefine_every{};
    /// If not given, a thousandth of the range of u.
    std::optional<double> epsilon{};
    /// Its ε is ignored.
    DerefineOptions derefinement{};
    /// For capturing the initial data, if it differs from `epsilon`.
    std::optional<double> initial_epsilon{};

    /// If set, a steady problem adapts by this, and not by refining and derefining.
    Remesher remesher{};
};

struct SolverOptions {
    enum class Cycle { v, w, full };
    enum class Smoother { gauss_seidel, conjugate_gradients };

    Cycle cycle = Cycle::v;
    Smoother smoother = Smoother::gauss_seidel;
    /// Before the coarse correction, and again after it.
    int smoothing_steps = 2;
    /// Uses each cycle as the preconditioner of conjugate gradients.
    bool accelerated = true;
    /// Levels are skipped until the unknowns fall by this factor.
    double coarsening = 2;
    /// Of the residual, relative to that of u = 0.
    double tolerance = 1e-8;
    int max_cycles = 500;
};

struct Problem {
    /// A hierarchy that is saved in it is taken up again, with its own scheme.
    Mesh mesh{};
    Scheme scheme = Scheme::standard;
    /// Uniform refinements before anything else.
    int refinements = 0;
    /// By facet tag.
    std::map<Tag, Projection> curves{};

    Equation equation = Equation::diffusion;
    Material material{};
    /// By cell tag, in place of `material`.
    std::map<Tag, Material> materials{};
    Coefficients velocity{};
    /// For elasticity in the plane; otherwise plane stress.
    bool plane_strain = false;
    std::vector<BoundaryCondition> boundaries{};
    std::vector<PointSource> point_sources{};
    std::vector<CoupledField> coupled{};
    /// If given, errors are measured against it.
    Coefficients exact{};

    std::optional<TimeStepping> time{};
    std::optional<Adaptivity> adapt{};
    SolverOptions solver{};

    std::size_t components() const {
        return equation == Equation::elasticity ? mesh.cells.corners - 1 : 1;
    }
};

} // namespace trinest
