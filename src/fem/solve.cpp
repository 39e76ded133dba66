// The readaptive process: solve, estimate, refine and derefine, for steady problems and in time.

#include "trinest/fem/solve.hpp"

#include "fem/adaptation.hpp"
#include "fem/boundaries.hpp"
#include "fem/checks.hpp"
#include "fem/equations.hpp"
#include "fem/indicators.hpp"
#include "fem/laws.hpp"
#include "fem/stepping.hpp"
#include "trinest/mesh/geometry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace trinest {
namespace fem {
namespace {

using Clock = std::chrono::steady_clock;

const std::string unknown_name = "u";
/// Fields that follow the mesh while a time step is being taken.
const std::string before_name = "trinest u before";
const std::string rate_name = "trinest u rate";

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

class Process {
public:
    Process(const Problem& problem, const SolveObserver& observer)
        : problem_(problem), observer_(observer), equations_(problem),
          adapt_(problem.adapt.value_or(Adaptivity{})),
          hierarchy_(Hierarchy::is_saved_in(problem.mesh)
                         ? Hierarchy::restore(problem.mesh)
                         : Hierarchy(problem.mesh, problem.scheme)) {
        start_hierarchy(problem.refinements);
        check_held(problem, mesh_, 0);
    }

    Solution run() {
        const auto start = Clock::now();
        if (problem_.time)
            solution_.stop = evolve();
        else if (adapt_.remesher)
            solution_.stop = cycle_by_remeshing();
        else
            solution_.stop = is_global() ? cycle_globally() : cycle_by_indicators();
        solution_.seconds = seconds_since(start);
        hierarchy_.remove_point_field(rate_name);
        for (Field& field : equations_.split(u()))
            hierarchy_.set_point_field(std::move(field));
        mesh_ = {};
        solution_.mesh = hierarchy_.save();
        // The first field is the one that a picture shows.
        std::stable_partition(solution_.mesh.point_fields.begin(),
                              solution_.mesh.point_fields.end(),
                              [](const Field& field) { return field.name == unknown_name; });
        if (problem_.equation == Equation::elasticity)
            add_stresses(solution_.mesh);
        return std::move(solution_);
    }

private:
    void start_hierarchy(int refinements) {
        for (const auto& [tag, projection] : problem_.curves)
            hierarchy_.set_curve(tag, projection);
        hierarchy_.refine_uniformly(refinements);
        const std::size_t components = equations_.components();
        set_u({unknown_name, components, Vector(hierarchy_.node_count() * components)});
        update_mesh();
    }

    void update_mesh() {
        mesh_ = {}; // The old mesh goes first, so that two are never held.
        mesh_ = hierarchy_.mesh();
        mesh_.point_fields.clear();
    }

    /// Coupled fields are further components of it until the end.
    const Field& u() const { return hierarchy_.point_field(unknown_name); }
    bool is_global() const { return problem_.adapt && adapt_.strategy == Strategy::global; }

    StopReason cycle_by_indicators() {
        bool within_budget = true;
        for (int cycle = 1;; ++cycle) {
            solve_steady_here();
            const Vector indicators = problem_.adapt ? estimate() : Vector();
            record(std::max(static_cast<double>(cycle) / adapt_.max_cycles, budget_used()));
            if (!problem_.adapt)
                return StopReason::solved;
            if (*estimate_ <= adapt_.tolerance)
                return StopReason::tolerance;
            if (!within_budget || hierarchy_.node_count() >= adapt_.max_nodes)
                return StopReason::node_budget;
            if (cycle == adapt_.max_cycles)
                return StopReason::cycle_limit;
            if (is_time_to_derefine(cycle, 0)) {
                derefine(adapt_.epsilon);
                within_budget = refine(estimate());
            } else {
                within_budget = refine(indicators);
            }
        }
    }

    StopReason cycle_globally() {
        std::vector<std::size_t> counts;
        for (int cycle = 1; cycle <= adapt_.max_cycles; ++cycle) {
            const bool refined = refine_everything(adapt_.max_nodes);
            if (!refined && cycle > 1)
                return StopReason::node_budget;
            solve_steady_here();
            derefine(adapt_.epsilon);
            record(budget_used());
            counts.push_back(hierarchy_.node_count());
            if (has_settled(counts))
                return StopReason::node_count_settled;
        }
        return StopReason::cycle_limit;
    }

    StopReason cycle_by_remeshing() {
        std::vector<std::size_t> counts;
        for (int cycle = 1;; ++cycle) {
            solve_steady_here();
            const Vector indicators = estimate();
            record(budget_used());
            counts.push_back(hierarchy_.node_count());
            if (*estimate_ <= adapt_.tolerance)
                return StopReason::tolerance;
            if (has_settled(counts))
                return StopReason::node_count_settled;
            if (cycle == adapt_.max_cycles)
                return StopReason::cycle_limit;
            Mesh next = adapt_.remesher(hierarchy_.mesh(), indicators, adapt_.max_nodes);
            if (next.points.size() > adapt_.max_nodes)
                return StopReason::node_budget;
            hierarchy_ = Hierarchy(std::move(next), problem_.scheme);
            start_hierarchy(0);
        }
    }

    StopReason evolve() {
        const TimeStepping& stepping = *problem_.time;
        capture_initial_data();
        record(0);
        for (int count = 1; time_ < stepping.end; ++count) {
            const double fastest = take_step();
            if (problem_.adapt && is_time_to_derefine(count, 1))
                derefine(adapt_.epsilon);
            record(time_ / stepping.end);
            if (fastest < stepping.steady_rate)
                return StopReason::steady_state;
        }
        return StopReason::end_time;
    }

    /// Twice, three global refinements and a derefinement.
    void capture_initial_data() {
        const auto sample = [&] {
            Field initial = u();
            equations_.set_initial_values(mesh_, initial);
            set_u(std::move(initial));
        };
        for (int round = 0; problem_.adapt && round < 2; ++round) {
            for (int level = 0; level < 3; ++level)
                refine_everything(adapt_.max_nodes);
            sample();
            derefine(adapt_.initial_epsilon ? adapt_.initial_epsilon : adapt_.epsilon);
        }
        // Sampling again would undo what derefinement did to keep the integral.
        if (!problem_.adapt)
            sample();
    }

    /// Returns the greatest |uₜ|.
    double take_step() {
        hierarchy_.set_point_field({before_name, u().components, u().values});
        double step = 0;
        for (int round = 0; round < adapt_.refinements; ++round) {
            if (is_global())
                refine_everything(adapt_.max_nodes);
            else if (problem_.adapt)
                if (const Vector indicators = estimate(step); *estimate_ > adapt_.tolerance)
                    refine(indicators);
            step = next_step();
            const Field& before = hierarchy_.point_field(before_name);
            Field after = u();
            cycles_ =
                equations_.advance(mesh_, parent_edges_of(hierarchy_), before, time_, step, after);
            Field rate{rate_name, after.components, after.values};
            for (std::size_t i = 0; i < rate.values.size(); ++i)
                rate.values[i] = (rate.values[i] - before.values[i]) / step;
            hierarchy_.set_point_field(std::move(rate));
            set_u(std::move(after));
        }
        hierarchy_.remove_point_field(before_name);
        time_ = step == problem_.time->end - time_ ? problem_.time->end : time_ + step;
        const Vector& rates = hierarchy_.point_field(rate_name).values;
        const auto [least, greatest] = std::minmax_element(rates.begin(), rates.end());
        return std::max(-*least, *greatest);
    }

    double next_step() const {
        const TimeStepping& stepping = *problem_.time;
        const double step = std::min(stepping.step.value_or(stepping.end / 100),
                                     equations_.longest_step(mesh_, time_));
        const double left = stepping.end - time_;
        return step * (1 + 1e-6) >= left ? left : step;
    }

    void solve_steady_here() {
        Field solved = u();
        cycles_ = solve_steady(problem_, mesh_, parent_edges_of(hierarchy_), time_, solved);
        set_u(std::move(solved));
    }

    void set_u(Field field) { hierarchy_.set_point_field(std::move(field)); }

    /// `ahead` is how far u is past `time_`.
    Vector estimate(double ahead = 0) {
        Vector indicators =
            equations_.indicators(adapt_.indicator, mesh_, u(),
                                  find_field(hierarchy_.point_fields(), rate_name), time_ + ahead);
        estimate_ = std::sqrt(dot(indicators, indicators));
        return indicators;
    }

    bool refine(const Vector& indicators) {
        const bool whole = refine_by_indicators(hierarchy_, indicators, adapt_);
        update_mesh();
        return whole;
    }

    /// The budget applies to the mesh that is refined, since most new nodes will go again.
    bool refine_everything(std::size_t budget) {
        if (hierarchy_.node_count() > budget)
            return false;
        hierarchy_.refine_uniformly();
        update_mesh();
        return true;
    }

    bool is_time_to_derefine(int count, int usual_interval) const {
        const int interval = adapt_.derefine_every.value_or(usual_interval);
        return interval > 0 && count % interval == 0;
    }

    void derefine(std::optional<double> epsilon) {
        const auto start = Clock::now();
        const auto [least, greatest] = std::minmax_element(u().values.begin(), u().values.end());
        DerefineOptions options = adapt_.derefinement;
        options.tolerance.epsilon = epsilon.value_or(
            options.tolerance.relative ? 1e-3 : std::max(1e-3 * (*greatest - *least), 1e-300));
        if (problem_.time)
            derefine_conserving(hierarchy_, unknown_name, options);
        else
            hierarchy_.derefine(u(), options);
        solution_.derefinement_seconds += seconds_since(start);
        update_mesh();
        if (problem_.time && time_ > 0)
            restore_fixed_values();
    }

    void restore_fixed_values() {
        Field restored = u();
        equations_.set_fixed_values(mesh_, time_, restored);
        set_u(std::move(restored));
    }

    double budget_used() const {
        return static_cast<double>(hierarchy_.node_count()) / static_cast<double>(adapt_.max_nodes);
    }

    void record(double done) {
        SolveStep step{.time = time_,
                       .nodes = hierarchy_.node_count(),
                       .cycles = cycles_,
                       .estimate = estimate_,
                       .minimum = HUGE_VAL,
                       .maximum = -HUGE_VAL};
        std::vector<Field> fields = equations_.split(u());
        const Field& field = fields[0];
        const Vector masses = lumped_masses(mesh_);
        double total = 0;
        for (std::size_t node = 0; node < masses.size(); ++node) {
            const double value = field.values[node * field.components];
            step.minimum = std::min(step.minimum, value);
            step.maximum = std::max(step.maximum, value);
            step.mean += masses[node] * value;
            total += masses[node];
        }
        step.mean /= total;
        if (!problem_.exact.empty()) {
            const ErrorNorms errors = error_norms(mesh_, field, problem_.exact, time_);
            step.l2_error = errors.l2;
            step.h1_error = errors.h1;
        }
        solution_.history.push_back(step);
        if (observer_.progress)
            observer_.progress(fmt::format("solving on {} nodes", step.nodes), std::min(done, 1.0));
        if (observer_.step) {
            mesh_.point_fields = std::move(fields);
            observer_.step(step, mesh_);
        }
    }

    void add_stresses(Mesh& mesh) const {
        Field stresses{"von_mises", 1, Vector(mesh.cells.size())};
        for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
            const Element element(mesh.points, mesh.cells[cell]);
            const Law law(problem_, material_of(problem_, mesh.cells.tags[cell]),
                          centroid(mesh.points, element.nodes), time_);
            stresses.values[cell] = law.von_mises(gradient_of(element, u()));
        }
        std::erase_if(mesh.cell_fields,
                      [&](const Field& field) { return field.name == stresses.name; });
        mesh.cell_fields.push_back(std::move(stresses));
    }

    const Problem& problem_;
    const SolveObserver& observer_;
    Equations equations_;
    Adaptivity adapt_;
    Hierarchy hierarchy_;
    /// The hierarchy's finest mesh. The point fields stay with the hierarchy.
    Mesh mesh_;
    double time_ = 0;
    int cycles_ = 0;
    std::optional<double> estimate_;
    Solution solution_;
};

} // namespace
} // namespace fem

Solution solve(const Problem& problem, const SolveObserver& observer) {
    fem::check_problem(problem);
    return fem::Process(problem, observer).run();
}

} // namespace trinest
