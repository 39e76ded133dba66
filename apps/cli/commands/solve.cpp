#include "trinest/fem/solve.hpp"
#include "command.hpp"
#include "figures.hpp"
#include "io/file.hpp"
#include "trinest/io/problem_file.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace trinest::cli {
namespace {

std::string_view stop_name(StopReason reason) {
    constexpr std::array names{"solved",      "tolerance", "node budget", "node count settled",
                               "cycle limit", "end time",  "steady state"};
    return names.at(static_cast<std::size_t>(reason));
}

Json step_json(const SolveStep& step) {
    const auto or_null = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
    return {{"time", step.time},
            {"nodes", step.nodes},
            {"multigrid_cycles", step.cycles},
            {"estimate", or_null(step.estimate)},
            {"l2_error", or_null(step.l2_error)},
            {"h1_error", or_null(step.h1_error)},
            {"minimum", step.minimum},
            {"maximum", step.maximum},
            {"mean", step.mean}};
}

std::string history_csv(const std::vector<SolveStep>& history) {
    std::string csv = "step";
    const Json first = step_json(history[0]);
    for (const auto& column : first.items())
        csv += ',' + column.key();
    for (std::size_t i = 0; i < history.size(); ++i) {
        csv += fmt::format("\n{}", i);
        for (const Json& value : step_json(history[i]))
            csv += ',' + (value.is_null() ? "" : value.dump());
    }
    return csv + '\n';
}

std::string describe_solution(const Solution& solution, bool in_time) {
    const SolveStep& last = solution.history.back();
    std::string text = labelled("mesh", fmt::format("{} nodes, {} cells", grouped(last.nodes),
                                                    grouped(solution.mesh.cells.size())));
    text +=
        labelled("stopped by",
                 in_time ? fmt::format("{}, at t = {:.6g} after {} steps", stop_name(solution.stop),
                                       last.time, solution.history.size() - 1)
                         : fmt::format("{}, at cycle {}", stop_name(solution.stop),
                                       solution.history.size()));
    text += labelled("multigrid", fmt::format("{} cycles in the last solve", last.cycles));
    text += labelled(
        find_field(solution.mesh.point_fields, "u")->components == 1 ? "u" : "u along x",
        fmt::format("{:.6g} to {:.6g}, mean {:.6g}", last.minimum, last.maximum, last.mean));
    if (last.estimate)
        text += labelled("estimate", fmt::format("{:.4g}", *last.estimate));
    if (last.l2_error && last.h1_error)
        text += labelled("error",
                         fmt::format("{:.4g} in L2, {:.4g} in H1", *last.l2_error, *last.h1_error));
    return text +
           labelled("time", fmt::format("{:.2f} s, {:.1f}% of it derefining", solution.seconds,
                                        100 * solution.derefinement_seconds / solution.seconds));
}

/// Adds the inflow through each tag to `json`, and returns it as lines of text.
std::string describe_inflows(const Problem& problem, const Mesh& mesh, Json& json) {
    const bool is_force = problem.equation == Equation::elasticity;
    Json& by_tag = json[is_force ? "force" : "inflow"] = Json::object();
    std::string text;
    for (const auto& [tag, amounts] : boundary_inflows(problem, mesh)) {
        std::string name = std::to_string(tag);
        for (const TagName& entry : mesh.facet_tag_names)
            if (entry.tag == tag)
                name = entry.name;
        by_tag[name] = is_force ? Json(amounts) : Json(amounts[0]);
        std::string numbers;
        for (const double amount : amounts)
            numbers += fmt::format("{}{:.6g}", numbers.empty() ? "" : ", ", amount);
        text += labelled(is_force ? "force" : "inflow", fmt::format("{} at {}", numbers, name));
    }
    return text;
}

class Solve final : public Command {
public:
    void declare(Options& options) override {
        options.add("PROBLEM", path_, "A TOML problem file").required();
        options
            .add("-o,--output", output_,
                 "A mesh with the field u, a picture of it, or a .pvd series of the steps")
            .required()
            .value_name("OUT");
        options.add("--every", every_, "Put every Nth step in a .pvd series, and the last");
        options.add("--history", history_, "Also write nodes and errors, step by step")
            .value_name("FILE.csv");
    }

    void run(Session& session) override {
        if (every_ < 1)
            throw UsageError("--every must be at least 1");
        const bool is_series = io::extension_of(output_) == ".pvd";
        if (!is_series)
            check_mesh_output(output_);
        const Notice notice = [&](std::string_view message) { session.notice(message); };
        const ProblemFile file = read_problem(path_, notice);
        session.will_write(output_, file.sources);
        if (history_)
            session.will_write(*history_, file.sources);

        SolveObserver observer{session.progress()};
        MeshSeries series(output_);
        const bool in_time = file.problem.time.has_value();
        int steps = 0;
        if (is_series)
            observer.step = [&](const SolveStep& step, const Mesh& mesh) {
                if (steps % every_ == 0)
                    series.add(in_time ? step.time : steps, mesh);
                ++steps;
            };
        const Solution solution =
            io::naming_file(path_, [&] { return solve(file.problem, observer); });
        if (!is_series)
            write_mesh(output_, solution.mesh, notice);
        else if ((steps - 1) % every_ != 0)
            series.add(in_time ? solution.history.back().time : steps - 1, solution.mesh);
        if (history_)
            io::write_file(*history_, history_csv(solution.history));

        Json json{{"problem", path_},
                  {"output", output_},
                  {"stop", stop_name(solution.stop)},
                  {"cells", solution.mesh.cells.size()}};
        json.update(step_json(solution.history.back()));
        json["steps"] = solution.history.size();
        json["seconds"] = solution.seconds;
        json["derefinement_seconds"] = solution.derefinement_seconds;
        const std::string inflows =
            in_time ? "" : describe_inflows(file.problem, solution.mesh, json);
        session.result(json, fmt::format("{} -> {}\n", path_, output_) +
                                 describe_solution(solution, in_time) + inflows);
    }

private:
    std::string path_;
    std::string output_;
    int every_ = 1;
    std::optional<std::string> history_;
};

const Registration<Solve> solve_command(
    {"solve",
     Topic::meshes,
     "Solve diffusion, convection or elasticity, adapting the mesh",
     {"trinest solve docs/examples/l-shape.toml -o corner.vtu --history corner.csv"}});

} // namespace
} // namespace trinest::cli
