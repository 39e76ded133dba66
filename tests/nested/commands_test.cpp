#include "nested/checks.hpp"
#include "support/support.hpp"
#include "trinest/io/mesh_file.hpp"

#include <filesystem>

using namespace trinest;

namespace {

/// A folder with `initial.vtu`, in which to run the two commands.
class Workshop {
public:
    explicit Workshop(const Mesh& initial) { write_mesh(folder_ / "initial.vtu", initial); }

    std::string path(const std::string& name) const { return folder_ / name; }

    test::Outcome run(const std::string& command, const std::string& input,
                      const std::string& output, std::vector<std::string> options = {}) const {
        options.insert(options.begin(), {command, path(input), "-o", path(output)});
        return test::run_trinest(options);
    }

    /// Runs a command that must succeed, and reads what it wrote.
    Mesh make(const std::string& command, const std::string& input, const std::string& output,
              const std::vector<std::string>& options = {}) const {
        const test::Outcome outcome = run(command, input, output, options);
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
        return read_mesh(path(output));
    }

private:
    test::TempDir folder_;
};

} // namespace

TEST_CASE("derefine undoes what refine wrote, for every kind of mesh") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        const Workshop shop(subject.mesh);
        const std::map<Scheme, std::string> words = {{Scheme::standard, "auto"},
                                                     {Scheme::bisection, "bisection"},
                                                     {Scheme::regular, "regular"}};
        const Mesh uniform =
            shop.make("refine", "initial.vtu", "a.vtu", {"--scheme", words.at(subject.scheme)});
        CHECK(uniform.cells.size() == subject.mesh.cells.size() << subject.mesh.dimension());

        const Mesh local =
            shop.make("refine", "a.vtu", "b.vtu", {"--where", "x + y + z < 0.2", "--steps", "2"});
        CHECK(Hierarchy::restore(local).depth() == 3);
        test::Invariants(subject.mesh).require_kept_by(local);

        CHECK(test::same_mesh(
            shop.make("derefine", "b.vtu", "c.vtu", {"-e", "1e-9", "--function", "2*x - y + z"}),
            subject.mesh));
    }
}

TEST_CASE("derefine's options reach the library") {
    Hierarchy fine(test::square_mesh(2));
    fine.refine_uniformly(4);
    Field wind{"wind", 2};
    for (const Point& point : fine.points())
        wind.values.insert(wind.values.end(),
                           {1 + test::bump_at({0, 0, 0})(point), point[1] * point[1]});
    fine.set_point_field(wind);
    const Workshop shop(fine.save());

    const std::vector<std::pair<std::vector<std::string>, DerefineOptions>> cases = {
        {{}, {.tolerance = {0.004}}},
        {{"--rule", "thesis"}, {.tolerance = {0.004, Rule::thesis}}},
        {{"--relative"}, {.tolerance = {0.004, Rule::bounded, true}}},
        {{"--norm", "euclidean"}, {.tolerance = {0.004}, .norm = VectorNorm::euclidean}},
        {{"--keep-levels", "3"}, {.tolerance = {0.004}, .protected_levels = 3}},
        {{"--shortest-edge", "0.05"}, {.tolerance = {0.004}, .shortest_edge = 0.05}}};
    std::set<std::size_t> counts;
    for (auto [words, options] : cases) {
        words.insert(words.end(), {"-e", "0.004", "--field", "wind"});
        Hierarchy expected = fine;
        counts.insert(expected.derefine(wind, options).size());
        CHECK(
            test::same_mesh(shop.make("derefine", "initial.vtu", "a.vtu", words), expected.mesh()));
    }
    CHECK(counts.size() >= 5);
}

TEST_CASE("refine follows a curve given by name or number") {
    Mesh mesh = test::square_mesh(2);
    mesh.facet_tag_names = {{3, "floor"}};
    const Workshop shop(mesh);
    const std::string tag = GENERATE("floor", "3");
    mesh = shop.make("refine", "initial.vtu", "a.vtu",
                     {"--uniform", "4", "--curve", tag + "=y + 0.05*abs(sin(2*pi*x))"});
    CHECK(total_measure(mesh.points, mesh.cells) == Approx(1 + 0.1 / std::acos(-1.0)).margin(2e-4));
    test::check_refused(shop.run("refine", "initial.vtu", "b.vtu", {"--curve", "roof=y"}),
                        "'floor'");
}

TEST_CASE("refine reports its counts, and tells what it did not do") {
    const Workshop shop(test::square_mesh(2));
    CHECK_THAT(shop.run("refine", "initial.vtu", "a.vtu", {"--uniform", "2", "--json"}).out,
               Catch::Contains("\"nodes\": 81") && Catch::Contains("\"cells\": 128"));
    CHECK_THAT(shop.run("refine", "initial.vtu", "b.vtu", {"--where", "x > 2"}).err,
               Catch::Contains("marked nothing"));
    CHECK_THAT(shop.run("refine", "initial.vtu", "c.msh").err, Catch::Contains("write a .vtu"));
    CHECK(shop.make("refine", "initial.vtu", "d.vtu", {"--where", "1", "--split", "longest"})
              .cells.size() == 16);
}

TEST_CASE("a hierarchy that no longer fits is refused, unless refine restarts") {
    Hierarchy hierarchy(test::square_mesh(2));
    hierarchy.refine_uniformly();
    Mesh changed = hierarchy.save();
    changed.cells.tags[0] = 7;
    const Workshop shop(changed);
    test::check_refused(shop.run("refine", "initial.vtu", "a.vtu"), "--restart");
    test::check_refused(
        shop.run("derefine", "initial.vtu", "a.vtu", {"-e", "1", "--function", "x"}),
        "initial.vtu: the saved hierarchy");
    CHECK_FALSE(std::filesystem::exists(shop.path("a.vtu")));
    CHECK(Hierarchy::restore(shop.make("refine", "initial.vtu", "a.vtu", {"--restart"}))
              .initial_node_count() == 25);
}

TEST_CASE("the commands refuse bad input with its cause, and bad usage with status 2") {
    const Workshop shop(test::square_mesh(2));
    shop.make("refine", "initial.vtu", "a.vtu");
    test::check_refused(shop.run("refine", "a.vtu", "b.vtu", {"--uniform", "40"}), "limit");
    test::check_refused(shop.run("refine", "a.vtu", "b.vtu", {"--scheme", "regular"}), "scheme");
    test::check_refused(shop.run("derefine", "a.vtu", "b.vtu", {"-e", "1", "--field", "u"}),
                        "no point field 'u'");
    test::check_refused(
        shop.run("derefine", "initial.vtu", "b.vtu", {"-e", "1", "--function", "x"}),
        "no hierarchy");
    CHECK(shop.run("refine", "a.vtu", "b.vtu", {"--uniform", "1", "--where", "1"}).status == 2);
    CHECK(shop.run("refine", "a.vtu", "b.vtu", {"--uniform", "-1"}).status == 2);
    CHECK(shop.run("derefine", "a.vtu", "b.vtu", {"-e", "1"}).status == 2);
    CHECK(shop.run("derefine", "a.vtu", "b.vtu", {"-e", "-1", "--function", "x"}).status == 2);

    write_mesh(shop.path("hanging.vtu"),
               test::mesh_of({{0, 0, 0}, {2, 0, 0}, {1, -1, 0}, {1, 1, 0}, {1, 0, 0}}, 3,
                             {0, 4, 3, 4, 1, 3, 0, 2, 1}));
    test::check_refused(shop.run("refine", "hanging.vtu", "b.vtu"), "hanging node at (1, 0)");
    CHECK_FALSE(std::filesystem::exists(shop.path("b.vtu")));
}
