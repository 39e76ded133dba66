#include "trinest/io/problem_file.hpp"

#include "fem/boundaries.hpp"
#include "fem/checks.hpp"
#include "io/file.hpp"
#include "io/problem/geometry.hpp"
#include "io/problem/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace trinest {
namespace io {
namespace {

ScalarFunction read_function(const TomlValue& value) {
    return [coefficient = read_coefficient(value)](const Point& position, double time) {
        return coefficient(position, time);
    };
}

Coefficients read_coefficients(const TomlValue& value, std::size_t count) {
    Coefficients coefficients;
    for (const TomlValue& item : value.items())
        coefficients.push_back(read_coefficient(item));
    if (coefficients.size() != count)
        value.fail(count == 1 ? "takes one value"
                              : fmt::format("takes a list of {} values", count));
    return coefficients;
}

Point read_point(const TomlValue& value, std::size_t dimension) {
    const TomlValue::List items = value.items();
    if (items.size() != dimension)
        value.fail(fmt::format("takes a list of {} coordinates", dimension));
    return {items[0].number(), items[1].number(), dimension == 3 ? items[2].number() : 0};
}

/// Names or numbers, each of which some of the simplices must have.
std::vector<Tag> read_tags(const TomlValue& value, const Simplices& simplices,
                           const std::vector<TagName>& names) {
    std::map<std::string, Tag> known;
    const std::set<Tag> used(simplices.tags.begin(), simplices.tags.end());
    for (const Tag tag : used)
        known[std::to_string(tag)] = tag;
    for (const TagName& entry : names)
        if (used.contains(entry.tag))
            known[entry.name] = entry.tag;

    std::vector<Tag> tags;
    for (const TomlValue& item : value.items()) {
        const std::string word = item.is_text() ? item.text() : fmt::format("{}", item.number());
        if (!known.contains(word)) {
            std::string list;
            for (const auto& entry : known)
                list += list.size() < 200 ? " " + entry.first : "";
            item.fail(fmt::format("the mesh has no tag '{}'; it has{}", word,
                                  list.empty() ? " none" : list));
        }
        tags.push_back(known[word]);
    }
    if (tags.empty())
        value.fail("the list is empty");
    return tags;
}

class ProblemReader {
public:
    ProblemReader(const TomlValue& root, Problem& problem) : root_(root), problem_(problem) {}

    void read() {
        if (const TomlValue* value = root_.find("refine"))
            problem_.refinements = value->whole(0, 30);
        if (const TomlValue* value = root_.find("division"))
            problem_.scheme = value->choice<Scheme>(
                {{"bisection", Scheme::bisection}, {"regular", Scheme::regular}});
        read_equation(root_["equation"]);
        for (const TomlValue& table : tables("material"))
            for (const Tag tag :
                 read_tags(table["tags"], problem_.mesh.cells, problem_.mesh.cell_tag_names))
                problem_.materials[tag] = read_material(table, problem_.material, {"tags"});
        for (const TomlValue& table : tables("boundary"))
            problem_.boundaries.push_back(read_condition(table));
        for (const TomlValue& table : tables("curve"))
            for (const Tag tag : facet_tags(table.with_keys({"tags", "zero_of"})["tags"]))
                problem_.curves[tag] = implicit_curve(read_function(table["zero_of"]));
        for (const TomlValue& table : tables("point_source"))
            problem_.point_sources.push_back(
                {read_point(table.with_keys({"at", "strength"})["at"], dimension()),
                 read_coefficients(table["strength"], problem_.components())});
        for (const TomlValue& table : tables("coupled"))
            problem_.coupled.push_back(read_coupled_field(table));
        if (const TomlValue* table = root_.find("time"))
            problem_.time = read_time(*table);
        if (const TomlValue* table = root_.find("adapt")) {
            problem_.adapt = read_adaptivity(*table);
            // Flat initial data would otherwise leave a mesh too coarse to see the source.
            if (table->find("protected_levels") == nullptr)
                problem_.adapt->derefinement.protected_levels = problem_.refinements;
            if (const TomlValue* value = table->find("remesh"))
                problem_.adapt->remesher = read_remesher(*value, problem_);
        }
        if (const TomlValue* table = root_.find("solver"))
            problem_.solver = read_solver_options(*table);
        check_as_a_whole();
    }

private:
    std::size_t dimension() const { return problem_.mesh.dimension(); }
    bool is_elastic() const { return problem_.equation == Equation::elasticity; }

    TomlValue::List tables(std::string_view key) const {
        const TomlValue* value = root_.find(key);
        return value != nullptr ? value->items() : TomlValue::List{};
    }

    std::vector<Tag> facet_tags(const TomlValue& value) const {
        return read_tags(value, problem_.mesh.facets, problem_.mesh.facet_tag_names);
    }

    void read_equation(const TomlValue& table) {
        if (table.find("type") == nullptr)
            table.with_keys({"type", "exact", "velocity", "plane", "source", "conductivity",
                             "capacity", "reaction", "young", "poisson"});
        problem_.equation = table["type"].choice<Equation>(
            {{"diffusion", Equation::diffusion},
             {"convection-diffusion", Equation::convection_diffusion},
             {"elasticity", Equation::elasticity}});
        std::vector<std::string_view> keys{"type", "exact"};
        if (problem_.equation != Equation::diffusion)
            keys.emplace_back(is_elastic() ? "plane" : "velocity");
        problem_.material = read_material(table, {}, keys);
        if (problem_.equation == Equation::convection_diffusion)
            problem_.velocity = read_coefficients(table["velocity"], dimension());
        if (const TomlValue* value = table.find("plane"))
            problem_.plane_strain = value->choice<bool>({{"stress", false}, {"strain", true}});
        if (const TomlValue* value = table.find("exact"))
            problem_.exact = read_coefficients(*value, problem_.components());
    }

    CoupledField read_coupled_field(const TomlValue& table) const {
        if (is_elastic())
            table.fail("elasticity has no coupled fields");
        CoupledField field{.material = read_material(
                               table, {}, {"name", "exchange", "velocity", "initial", "boundary"})};
        field.name = table["name"].text();
        field.exchange = table["exchange"].positive();
        if (const TomlValue* value = table.find("velocity"))
            field.velocity = read_coefficients(*value, dimension());
        if (const TomlValue* value = table.find("initial"))
            field.initial = read_coefficient(*value);
        if (const TomlValue* value = table.find("boundary"))
            for (const TomlValue& condition : value->items())
                field.boundaries.push_back(read_condition(condition));
        return field;
    }

    /// `material` has what the table does not say, and `keys` are the table's others.
    Material read_material(const TomlValue& table, Material material,
                           std::vector<std::string_view> keys) const {
        if (is_elastic())
            keys.insert(keys.end(), {"source", "young", "poisson"});
        else
            keys.insert(keys.end(), {"source", "conductivity", "capacity", "reaction"});
        table.with_keys(keys);
        for (const auto& [key, member] : {std::pair{"capacity", &Material::capacity},
                                          {"reaction", &Material::reaction},
                                          {"young", &Material::young},
                                          {"poisson", &Material::poisson}})
            if (const TomlValue* value = table.find(key))
                material.*member = read_coefficient(*value);
        if (const TomlValue* value = table.find("source"))
            material.source = read_coefficients(*value, problem_.components());
        if (const TomlValue* value = table.find("conductivity"))
            material.conductivity = read_conductivity(*value);
        return material;
    }

    Coefficients read_conductivity(const TomlValue& value) const {
        Coefficients entries;
        for (const TomlValue& row : value.items())
            for (const Coefficient& entry : read_coefficients(row, row.is_list() ? dimension() : 1))
                entries.push_back(entry);
        if (entries.size() != 1 && entries.size() != dimension() &&
            entries.size() != dimension() * dimension())
            value.fail("takes one value, one for each axis, or a square matrix");
        if (entries[0].is_constant() && entries[0]({}, 0) < 0)
            value.fail("cannot be negative");
        return entries;
    }

    BoundaryCondition read_condition(const TomlValue& table) const {
        const std::string_view inflow = is_elastic() ? "traction" : "flux";
        table.with_keys({"tags", "where", "at", "dirichlet", inflow, "robin"});
        BoundaryCondition condition;
        if (const TomlValue* value = table.find("tags"))
            condition.tags = facet_tags(*value);
        if (const TomlValue* value = table.find("where"))
            condition.where = read_function(*value);
        if (const TomlValue* value = table.find("dirichlet"))
            condition.dirichlet = read_fixed_values(*value);
        if (const TomlValue* value = table.find(inflow))
            condition.flux = read_coefficients(*value, problem_.components());
        if (const TomlValue* value = table.find("robin")) {
            condition.transfer =
                read_coefficient(value->with_keys({"transfer", "ambient"})["transfer"]);
            if (const TomlValue* ambient = value->find("ambient"))
                condition.ambient = read_coefficients(*ambient, problem_.components());
        }
        const bool is_natural = table.find(inflow) != nullptr || table.find("robin") != nullptr;
        if (!is_natural && condition.dirichlet.empty())
            table.fail(fmt::format("needs dirichlet, {} or robin", inflow));
        if (is_natural && !condition.dirichlet.empty() && !is_elastic())
            table.fail("cannot both fix u and give its flux");
        if (const TomlValue* value = table.find("at")) {
            if (is_natural || !condition.tags.empty() || condition.where)
                value->fail("goes with dirichlet alone");
            condition.at = read_point(*value, dimension());
        }
        return condition;
    }

    /// One value fixes every component.
    std::vector<std::optional<Coefficient>> read_fixed_values(const TomlValue& value) const {
        const TomlValue::List items =
            value.is_list() ? value.items() : TomlValue::List(problem_.components(), value);
        if (items.size() != problem_.components())
            value.fail(fmt::format("takes {} values", problem_.components()));
        std::vector<std::optional<Coefficient>> fixed(items.size());
        for (std::size_t c = 0; c < items.size(); ++c)
            if (!items[c].is_text() || items[c].text() != "free")
                fixed[c] = read_coefficient(items[c]);
        return fixed;
    }

    void check_as_a_whole() const {
        try {
            fem::check_problem(problem_);
            // `where` may pick facets that only the first refinements make.
            if (std::none_of(problem_.boundaries.begin(), problem_.boundaries.end(),
                             [](const auto& condition) { return bool(condition.where); }))
                fem::check_held(problem_, problem_.mesh, 0);
        } catch (const InputError& error) {
            root_["equation"].fail(error.what());
        }
    }

    const TomlValue& root_;
    Problem& problem_;
};

} // namespace
} // namespace io

ProblemFile read_problem(const std::filesystem::path& path, const Notice& notice) {
    return io::naming_file(path, [&] {
        const io::TomlValue root = io::read_toml(path);
        root.with_keys({"mesh", "domain", "refine", "division", "equation", "material", "boundary",
                        "curve", "point_source", "coupled", "time", "adapt", "solver"});
        ProblemFile file = io::read_geometry(root, path, notice);
        io::ProblemReader(root, file.problem).read();
        return file;
    });
}

} // namespace trinest
