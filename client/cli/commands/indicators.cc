#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/files/points.h"
#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/indicators/distances.h"
#include "core/indicators/hypervolume.h"
#include "core/study/limits.h"

namespace paretod::cli {
namespace {

// Some seconds' worth.
constexpr int64_t kEffort = 200 * kQuickEffort;

void PrintFigures(Record figures, const std::vector<double>& reference_point, Format format) {
  if (format != Format::kJson) {
    const auto spell = [](std::string* text, double value) { AppendNumber(value, *text); };
    figures.emplace_back("reference_point",
                         "(" + absl::StrJoin(reference_point, ", ", spell) + ")");
    PrintRecord(figures, format);
    return;
  }
  JsonWriter json;
  json.BeginObject();
  for (const auto& [name, value] : figures) json.Member(name, value);
  json.Key("reference_point").BeginList();
  for (const double value : reference_point) json.Value(value);
  Write(json.End().End().text() + "\n");
}

class Indicators : public Action {
 public:
  void Declare(Syntax& syntax) override {
    syntax.AddArgument("FILE", file_, "a point in each row; - for standard input");
    syntax.AddList("--reference-point", "A,B", reference_point_,
                   "of the hypervolume; by default a tenth of the front's range beyond its worst");
    syntax.AddOption("--reference-front", "FILE", front_file_,
                     "the front from which igd, igd_plus, gd and epsilon_additive are measured");
    syntax.AddList("--objectives", "A,B", objectives_,
                   "their columns; by default f1, f2... or else all of numbers but id");
    syntax.AddList("--maximise", "A,B", maximised_, "the columns in which larger is better");
    syntax.AddFlag("--exact", exact_, "never estimate the hypervolume, however long it takes");
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    TableOptions options{.expected_columns = objectives_};
    if (objectives_.empty()) options.expected_columns = {"f1", "f2"};
    PARETOD_ASSIGN_OR_RETURN(const Table table, ReadTable(file_, options));
    PARETOD_ASSIGN_OR_RETURN(
        const std::vector<size_t> columns,
        objectives_.empty() ? GuessObjectiveColumns(table) : FindColumns(table, objectives_));
    PARETOD_ASSIGN_OR_RETURN(const Study study, StudyOf(table, columns));
    PARETOD_ASSIGN_OR_RETURN(PointSet points, ReadPoints(table, columns));
    if (points.empty()) return ErrorInFile(table.file(), 0, "there is no feasible point");
    for (std::vector<double>& point : points) point = study.Minimised(std::move(point));
    PointSet front;
    if (!front_file_.empty()) {
      PARETOD_ASSIGN_OR_RETURN(front, ReadFront(front_file_, study));
    }

    const std::vector<double> reference =
        reference_point_.empty()
            ? DeriveReferencePoint(NonDominatedPoints(front.empty() ? points : front))
            : study.Minimised(reference_point_);
    PrintFigures(Measure(points, reference, front), study.Minimised(reference), format_);
    return absl::OkStatus();
  }

 private:
  // The columns as objectives, each with its goal.
  absl::StatusOr<Study> StudyOf(const Table& table, const std::vector<size_t>& columns) const {
    PARETOD_ASSIGN_OR_RETURN(const std::vector<size_t> maximised, FindColumns(table, maximised_));
    Study study;
    std::vector<std::string> names;
    for (const size_t column : columns) {
      names.push_back(table.header()[column]);
      study.objectives.push_back({names.back(), std::ranges::count(maximised, column) > 0});
    }
    if (columns.size() > limits::kObjectives) {
      return ErrorInFile(table.file(), 0,
                         absl::StrCat("it has more than ", limits::kObjectives,
                                      " columns; name the objectives with --objectives"));
    }
    const std::string listed = table.has_header() ? Printable(absl::StrJoin(names, ", ")) : "";
    if (!reference_point_.empty() && reference_point_.size() != columns.size()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--reference-point has ", Counted(std::ssize(reference_point_), "value"), ", but ",
          Printable(table.file()), " has ", Counted(std::ssize(columns), "objective"),
          listed.empty() ? "" : " (" + listed + "); --objectives chooses among the columns"));
    }
    for (size_t i = 0; i < maximised.size(); ++i) {
      if (std::ranges::count(columns, maximised[i]) > 0) continue;
      return absl::InvalidArgumentError(absl::StrCat("--maximise: ", Quoted(maximised_[i]),
                                                     " is none of the objectives ", listed));
    }
    if (objectives_.empty() && !listed.empty() && names.front() != "f1") {
      Say("Objectives: " + listed);
    }
    return study;
  }

  Record Measure(const PointSet& points, const std::vector<double>& reference,
                 const PointSet& front) const {
    const Volume volume = exact_ ? Volume{ExactHypervolume(points, reference)}
                                 : BoundedHypervolume(points, reference, kEffort);
    Record figures = {{"hypervolume", volume.value}};
    if (!front.empty()) {
      figures.insert(figures.end(), {{"igd", Igd(points, front)},
                                     {"igd_plus", IgdPlus(points, front)},
                                     {"gd", Gd(points, front)},
                                     {"epsilon_additive", AdditiveEpsilon(points, front)}});
    }
    figures.emplace_back("estimated", volume.estimated);
    if (volume.estimated) figures.emplace_back("standard_error", volume.standard_error);
    figures.emplace_back("points", std::ssize(points));
    return figures;
  }

  std::string file_;
  std::vector<double> reference_point_;
  std::string front_file_;
  std::vector<std::string> objectives_;
  std::vector<std::string> maximised_;
  bool exact_ = false;
  Format format_ = Format::kTable;
};

}  // namespace

Command IndicatorsCommand() {
  return {
      .name = "indicators",
      .group = Command::Group::kCompare,
      .summary = "measure any set of points",
      .details =
          "Gives the hypervolume, and with a reference front also the distances from it. "
          "Nothing is scaled. Duplicates and dominated points count like any other, but rows "
          "whose status is failed or infeasible are left out.\n\n"
          "Where the exact hypervolume would take more than a few seconds, it is estimated and "
          "marked so.",
      .examples = {"pareto indicators points.csv --reference-point 1.1,1.1 --reference-front "
                   "true.csv",
                   "pareto indicators front.csv --objectives mass,stiffness --maximise stiffness"},
      .make = Make<Indicators>};
}

}  // namespace paretod::cli
