#include "trinest/io/expression.hpp"

#include "trinest/core/error.hpp"

#include <fmt/core.h>
#include <muParser.h>
#include <tbb/enumerable_thread_specific.h>

#include <cmath>
#include <memory>
#include <numbers>

namespace trinest {
namespace {

/// A parser keeps pointers to its variables and state of its own, so each thread needs one.
class FormulaEvaluator {
public:
    explicit FormulaEvaluator(const std::string& formula) {
        parser_.DefineVar("x", position_.data());
        parser_.DefineVar("y", &position_[1]);
        parser_.DefineVar("z", &position_[2]);
        parser_.DefineVar("t", &time_);
        parser_.DefineConst("pi", std::numbers::pi);
        parser_.DefineFun(
            "floor", +[](double a) { return std::floor(a); });
        parser_.DefineFun(
            "ceil", +[](double a) { return std::ceil(a); });
        parser_.DefineFun(
            "erf", +[](double a) { return std::erf(a); });
        parser_.DefineFun(
            "pow", +[](double a, double b) { return std::pow(a, b); });
        parser_.DefineFun(
            "hypot", +[](double a, double b) { return std::hypot(a, b); });
        parser_.DefineFun(
            "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
        parser_.SetExpr(formula);
    }
    FormulaEvaluator(const FormulaEvaluator&) = delete;
    FormulaEvaluator& operator=(const FormulaEvaluator&) = delete;

    double evaluate(const Point& position, double time) {
        position_ = position;
        time_ = time;
        return parser_.Eval();
    }

    const mu::Parser& parser() const { return parser_; }

private:
    Point position_{};
    double time_ = 0;
    mu::Parser parser_;
};

[[noreturn]] void refuse_formula(std::string_view formula, std::string_view cause) {
    throw InputError(fmt::format("the expression '{}' {}", formula, cause));
}

/// The parser would take "x = 1" as an assignment, which is always true.
bool has_assignment(std::string_view formula) {
    for (std::size_t i = 0; i < formula.size(); ++i) {
        if (formula.substr(i + 1).starts_with('=') &&
            std::string_view("<>!=").find(formula[i]) != std::string_view::npos)
            ++i;
        else if (formula[i] == '=')
            return true;
    }
    return false;
}

} // namespace

ScalarFunction parse_expression(std::string_view formula) {
    std::string text(formula);
    std::ranges::replace_if(
        text, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
    if (has_assignment(text))
        refuse_formula(text, "has a lone '='; write == to compare");
    if (text.find("**") != std::string::npos)
        refuse_formula(text, "has '**'; write ^ for a power");
    try {
        FormulaEvaluator trial(text);
        const double value = trial.evaluate({}, 0);
        if (trial.parser().GetNumResults() != 1)
            refuse_formula(text, "has a comma outside a function; write decimals as 0.5");
        if (trial.parser().GetUsedVar().empty())
            return [value](const Point&, double) { return value; };
    } catch (const mu::ParserError& error) {
        refuse_formula(text, "is malformed: " + error.GetMsg());
    }
    const auto evaluators =
        std::make_shared<tbb::enumerable_thread_specific<FormulaEvaluator>>(text);
    return [evaluators](const Point& position, double time) {
        return evaluators->local().evaluate(position, time);
    };
}

} // namespace trinest
