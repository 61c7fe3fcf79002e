#include <cmath>
#include <string>
#include <vector>

#include <absl/strings/str_cat.h>
#include <gmock/gmock.h>

#include "client/files/exports.h"
#include "client/files/imports.h"
#include "client/files/result_set.h"
#include "client/files/table.h"
#include "client/files/writing.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::FailsWith;
using test::Must;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using enum Variable::Type;
using Rows = std::vector<std::vector<double>>;

Study Plate() {
  return {.variables = {{.name = "width", .min = 0, .max = 5000, .unit = "mm"},
                        {.name = "steel", .type = kChoice, .choices = {"S235", "Öl"}},
                        {.name = "rib", .type = kBool}},
          .objectives = {{.name = "mass"}}};
}

// Each row's design, and then any outputs.
Rows Flatten(const ImportFile& file) {
  Rows rows;
  for (const ImportRow& row : file.rows) {
    std::vector<double>& values = rows.emplace_back(row.design);
    const Outputs outputs = row.outputs.value_or(Outputs());
    values.insert(values.end(), outputs.objectives.begin(), outputs.objectives.end());
    values.insert(values.end(), outputs.constraints.begin(), outputs.constraints.end());
  }
  return rows;
}

absl::StatusOr<ImportFile> Import(const std::string& text, const Study& study = Plate(),
                                  const ImportOptions& options = {}) {
  return ParseImportFile(text, "a.csv", study, options);
}

Rows Numbers(const std::string& text) {
  const Table table = Must(ParseTable(text, "a.csv"));
  Rows rows(table.row_count());
  for (size_t row = 0; row < rows.size(); ++row) {
    for (size_t column = 0; column < table.column_count(); ++column) {
      rows[row].push_back(Must(table.Number(row, column)));
    }
  }
  return rows;
}

TEST(Import, ReadsAFileTheSameHoweverItWasSaved) {
  const Rows expected = {{1234.5, 0, 1, 0.25}, {7, 1, 0}};
  for (const char* text : {
           "width,steel,rib,mass\n1234.5,S235,true,0.25\n7,Öl,false,\n",
           "MASS,Rib,Steel,Width (mm)\n0.25,TRUE,s235,1234.5\n,FALSE,ÖL,7",
           "width;steel;rib;mass\n1.234,5;S235;WAHR;0,25\n7;Öl;FALSCH;\n",
           "sep=;\nwidth;steel;rib;mass\n1 234,5;S235;1;2,5E-01\n7;Öl;0;\n",
           "width\tsteel\trib\tmass\n1234,5\tS235\tyes\t0,25\n7\tÖl\tno\t\n",
           "Runs of May, 2026,,,\n,,,\nwidth,steel,rib,mass,\n\n1234.5,S235,1,0.25,\n,,,\n7,Öl,0\n",
           " width , \"steel\" , rib , mass \n \"1,234.5\" , S235 , 1 , 0.25\n 7 , Öl , 0 , \n",
           "# width steel rib mass\n  1.2345D+03  S235  T  .25\n# a note\n  7  Öl  F\n",
           "width,steel,rib,mass\n1234.5,S235,1,0.25\nwidth,steel,rib,mass\n7,Öl,0,\n",
           "width,steel,rib,mass\n1234.5,\"S235\",TRUE,0.25\n7,\"O\u0308l\",FALSE,NA",
           ",width,steel,rib,mass\n0,1234.5,S235,True,0.25\n1,7.0,Öl,False,\n",
           R"(// a comment
              [{"width": 1234.5, "steel": "S235", "rib": true, "mass": 0.25},
               {"variables": {"width": 7, "steel": "Öl", "rib": false}, "mass": null}])",
           R"({"width": 1234.5, "steel": "S235", "rib": true, "mass": 0.25}
              {"width": 7, "steel": "Öl", "rib": false})",
           R"({"width": {"0": 1234.5, "1": 7}, "steel": {"0": "S235", "1": "Öl"},
               "rib": {"0": true, "1": false}, "mass": {"0": 0.25, "1": null}})",
       }) {
    const ImportFile file = Must(Import(text));
    EXPECT_THAT(file.problems, IsEmpty()) << text;
    EXPECT_EQ(Flatten(file), expected) << text;
  }
}

TEST(Import, LeavesAnAmbiguousNumberToTheUser) {
  const std::string text = "width\tsteel\trib\n1,234\tS235\t1\n";
  EXPECT_THAT(Must(Import(text)).problems, ElementsAre(HasSubstr("ambiguous, as 1234 or 1.234")));
  EXPECT_EQ(Flatten(Must(Import(text, Plate(), {.decimal_mark = ','}))), (Rows{{1.234, 0, 1}}));
  EXPECT_EQ(Flatten(Must(Import(text, Plate(), {.decimal_mark = '.'}))), (Rows{{1234, 0, 1}}));
}

TEST(Import, NamesEachRowThatDoesNotFit) {
  const ImportFile file = Must(Import(
      "width,steel,rib,mass\n1,S235,1,2\n\n-1,S235,1,2\nNaN,S235,1,2\n1,S236,1,2\n1,S235,2,2\n"
      "1,S235,1,#DIV/0!\n,S235,1,2\n"));
  EXPECT_EQ(file.rows.size(), 1);
  EXPECT_THAT(
      file.problems,
      ElementsAre(HasSubstr("a.csv, row 2 (line 4): width"), HasSubstr("row 3 (line 5): width"),
                  HasSubstr("did you mean \"S235\"?"), HasSubstr("neither true nor false"),
                  HasSubstr("mass: \"#DIV/0!\" is not a number"),
                  HasSubstr("width: the cell is empty")));
}

TEST(Import, RefusesAFileThatItCannotTrust) {
  EXPECT_THAT(Import(" \n"), FailsWith("empty"));
  EXPECT_THAT(Import("1,2,3\n4,5,6\n"), FailsWith("no header"));
  EXPECT_THAT(Import("widht,steel,rib\n1,S235,1\n"), FailsWith("\"widht\""));
  EXPECT_THAT(Import("width (m),steel,rib\n1,S235,1\n"), FailsWith("unit"));
  EXPECT_THAT(Import("width,steel,rib,width\n1,S235,1,2\n"), FailsWith("columns 1 and 4"));
  EXPECT_THAT(Import("width,steel,rib\n1,5,S235,1\n"), FailsWith("line 2: the row has 4 cells"));
  EXPECT_THAT(Import("width,steel,rib\n1,\"S235,1\n"), FailsWith("never closed"));
  EXPECT_THAT(Import("[{\"width\": 1},\n{\"width\""), FailsWith("line 2"));
}

TEST(Import, ReadsARowOfUnitsUnderTheHeader) {
  for (const std::string top :
       {"width,steel,rib,mass\nmm,,,t\n", "width,steel,rib,mass\n[mm],[-],-,(kg)\n",
        "width (mm),steel,rib,mass\nmm,,,1/s\n", "width,steel,rib,mass\n-,,-,-\n"}) {
    const ImportFile file =
        Must(Import(absl::StrCat(top, "7,Öl,0,NA\n8,S235,1,2\n", top, "9,Öl,0,3\n")));
    EXPECT_THAT(file.problems, IsEmpty()) << top;
    EXPECT_EQ(Flatten(file), (Rows{{7, 1, 0}, {8, 0, 1, 2}, {9, 1, 0, 3}})) << top;
  }
  EXPECT_THAT(Import("width,steel,rib\nm,,\n1,S235,1\n"), FailsWith("not in the study's unit"));
}

TEST(Import, TellsMilliFromMega) {
  const Study study{.variables = {{.name = "load", .max = 9, .unit = "MPa"}},
                    .objectives = {{.name = "f"}}};
  for (const std::string heading : {"load (MPa)", "LOAD (MPA)", "Load (mpa)"}) {
    EXPECT_EQ(Flatten(Must(Import(heading + ",f\n1,2\n", study))), (Rows{{1, 2}})) << heading;
  }
  EXPECT_THAT(Import("load (mPa),f\n1,2\n", study), FailsWith("not in the study's unit"));
}

TEST(Import, TakesNoRowOfValuesForUnits) {
  for (const std::string row : {"wide,S235,true,", "7mm,,,", "NA,,,NA", "#REF!,,,"}) {
    EXPECT_THAT(Must(Import("width,steel,rib,mass\n" + row + "\n8,Öl,0,2\n")).problems,
                ElementsAre(HasSubstr("line 2")));
  }
  const Study study{.variables = {{.name = "plies", .type = kChoice, .choices = {"none", "2"}},
                                  {.name = "rib", .type = kBool}},
                    .objectives = {{.name = "f"}}};
  EXPECT_EQ(Flatten(Must(Import("plies,rib\nnone,y\n2,n\n", study))), (Rows{{0, 1}, {1, 0}}));
}

TEST(Import, TellsNamesApartThatDifferInCase) {
  const Study study{.variables = {{.name = "d", .max = 9}, {.name = "D", .max = 9}},
                    .objectives = {{.name = "f"}}};
  EXPECT_EQ(Flatten(Must(Import("D,d\n1,2\n", study))), (Rows{{2, 1}}));
  EXPECT_EQ(Flatten(Must(Import("D (mm),d (W/(m K))\n1,2\n", study))), (Rows{{2, 1}}));
  EXPECT_THAT(Import("d,f\n1,2\n", study), FailsWith("no column for the variable \"D\""));
}

TEST(Import, KeepsOtherColumnsAsExtraOutputs) {
  const ImportFile file =
      Must(Import("width;steel;rib;mass;part;heat;note\n1;S235;1;2;007;1,5;\"a;\"\"b\"\"\"\n"));
  EXPECT_EQ(file.rows.at(0).extras_json, R"({"part": "007", "heat": 1.5, "note": "a;\"b\""})");
}

TEST(Table, ReadsBareNumbers) {
  const Rows expected = {{0.5, 2}, {3, 4.25}};
  for (const char* text :
       {"0.5,2\n3,4.25", "0,5;2\n3;4,25", "0.5 2\n3\t4.25 \n", "A title\n0.5,2\n3,4.25",
        "f1,f2\n0.5,2\n3,4.25", "[[0.5, 2], [3, 4.25]]", "9 9\n#\n0.5 2\n3 4.25\n#\n"}) {
    EXPECT_EQ(Numbers(text), expected) << text;
  }
  EXPECT_EQ(Numbers("x\n0,5\n1,25\n"), (Rows{{0.5}, {1.25}}));
}

std::string Csv(const std::vector<Cell>& cells) {
  std::string text;
  AppendCsvRow(cells, text);
  return text;
}

TEST(Writing, KeepsTextFromActing) {
  EXPECT_EQ(Csv({"=1+1", "+a", "-a", "@a", " =a", "\t=a", -1.5, "a=b"}),
            "'=1+1,'+a,'-a,'@a,\"' =a\",\"'\t=a\",-1.5,a=b\n");
  EXPECT_EQ(Csv({"a;=b", "\r=a", "\x1b[2J"}), "\"a;=b\",\\x0d=a,\\x1b[2J\n");
  EXPECT_EQ(JsonWriter().BeginList().Value("\x1b\u009b\xff\"").Value(NAN).End().text(),
            "[\"\\u001b\\u009b\ufffd\\\"\", null]");
}

struct Exported : ::testing::Test {
  Study study{
      .variables = {{.name = "=x", .min = -1, .max = 1},
                    {.name = "host", .type = kChoice, .choices = {"=A1", "'=A1", "a,\"b\"", "#8"}},
                    {.name = "n", .type = kInt, .min = -2, .max = 3},
                    {.name = "cell", .type = kBool, .count = 2}},
      .objectives = {{.name = "mass"}, {.name = "gain", .maximise = true}},
      .constraints = {{.name = "fits", .max = 9, .expression = "n"}, {.name = "stress", .max = 1}}};
  std::vector<Evaluation> history = {
      {.id = 1,
       .design = {0.1 + 0.2, 0, -2, 1, 0},
       .outputs = {{5e-324, 1.7976931348623157e308}, {-2, 0.5}},
       .extras_json = R"({"note": "=cmd", "reason": 2, "modes": [1, 2]})",
       .evaluator = {"w", "node7"}},
      {.id = 2, .design = {-1.0 / 3, 1, 3, 0, 1}, .outputs = {{-1, 2}, {3, 0}}},
      {.id = 3,
       .status = Evaluation::Status::kFailed,
       .design = {1, 2, 0, 1, 1},
       .failure = Failure{Failure::Kind::kTimeout, "-slow", "line 1\nline \"2\""}}};

  void ExpectTheHistory(const std::string& text) const {
    const ImportFile file = Must(Import(text, study));
    EXPECT_EQ(Flatten(file), (Rows{{0.1 + 0.2, 0, -2, 1, 0, 5e-324, 1.7976931348623157e308, 0.5},
                                   {-1.0 / 3, 1, 3, 0, 1, -1, 2, 0},
                                   {1, 2, 0, 1, 1}}))
        << text;
    EXPECT_EQ(file.rows.at(0).extras_json, history[0].extras_json);
    EXPECT_EQ(file.rows.at(2).failure, history[2].failure);
  }
};

TEST_F(Exported, CsvImportsBackUnchanged) {
  const EvaluationColumns columns(study, history, Detail::kEverything);
  std::string text = Csv({columns.names().begin(), columns.names().end()});
  EXPECT_THAT(text,
              ::testing::StartsWith("id,'=x,host,n,cell[0],cell[1],mass,gain,fits,stress,status,"));
  for (const Evaluation& evaluation : history) text += Csv(columns.Row(evaluation));
  ExpectTheHistory(text);
}

TEST_F(Exported, JsonImportsBackUnchanged) {
  std::string text;
  for (const Evaluation& one : history) text += EvaluationJson(study, one, Detail::kEverything);
  ExpectTheHistory(text);
}

TEST_F(Exported, ResultSetImportsBackUnchanged) {
  const std::string text = FormatResultSet("plate", study, history);
  EXPECT_THAT(text, HasSubstr("# Variable.3.Definition=BinaryIntegerVariable(-2,3)\n"
                              "# Variable.4.Definition=BinaryVariable(2)\n"
                              "# Objective.1.Definition=Minimize\n"
                              "# Objective.2.Definition=Maximize\n"));
  // 3 is 5 above its minimum, whose Gray code is 111.
  EXPECT_THAT(text, ::testing::EndsWith("\n-0.3333333333333333 10 111 01 -1 2 3 0\n#\n"));
  EXPECT_EQ(Flatten(Must(Import(text, study))),
            (Rows{{0.1 + 0.2, 0, -2, 1, 0, 5e-324, 1.7976931348623157e308, 0.5},
                  {-1.0 / 3, 1, 3, 0, 1, -1, 2, 0}}));
  EXPECT_THAT(Must(Import(FormatResultSet("plate", study, {}), study)).rows, IsEmpty());
}

TEST(ResultSet, ReadsOlderFilesWhoseObjectivesAreAllMinimised) {
  const Study study{.variables = {{.name = "x", .max = 1}},
                    .objectives = {{.name = "mass"}, {.name = "gain", .maximise = true}}};
  const std::string header = "# Problem = Bracket\n# Variables = 1\n# Objectives = 2\n";
  const std::string entries = "//NFE=100\n0.25 12.5 -3.0E-3\n#\n//NFE=200\n0.5 1 -2\n#\n0.75 1";
  EXPECT_EQ(Flatten(Must(Import(header + entries, study))),
            (Rows{{0.25, 12.5, 3e-3}, {0.5, 1, 2}}));
  EXPECT_THAT(Import("0.5 1 2\n0.5 1\n#\n", study), FailsWith("line 2: the row has 2 values"));
  EXPECT_THAT(Import("1 2\n#\n", study), FailsWith("the rows hold 2 values"));
}

}  // namespace
}  // namespace paretod
