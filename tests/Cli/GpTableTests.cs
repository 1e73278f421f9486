using System.Text.Json;
using Ritz.Formats;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>Tables as people save them. Each is compared with the same data written as plain numbers.</summary>
public sealed class GpTableTests : IDisposable
{
    private const string Orchard = """
        plot,soil,planted,hedge,rain,y
        A1,clay,13/01/2020,yes,600 mm,21
        A2,sand,02/03/2020,no,650 mm,15
        B1,loam,20/05/2020,no,,30
        B2,clay,01/08/2020,yes,700 mm,23
        C1,sand,09/09/2020,no,560 mm,14
        C2,loam,11/12/2020,yes,690 mm,33
        """;

    private readonly Shell shell = new();

    private string Model => shell.PathOf("model.json");

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData("true|FALSE|False|True", "1|0|0|1")]
    [InlineData("yes|no|NA|no", "3|0|1|0")]
    [InlineData("1||4|7", "1|4|4|7")]
    [InlineData("1|#N/A|NaN|7", "1|4|4|7")]
    [InlineData("?|2|null|4", "3|2|3|4")]
    [InlineData("2024-02-27|2024-02-28|2024-03-01|2025-03-01", "0|1|3|368")]
    [InlineData("27/02/2024|28/02/2024|01/03/2024|01/03/2025", "0|1|3|368")]
    [InlineData("2/27/24|2/28/24|3/1/24|3/1/25", "0|1|3|368")]
    [InlineData("01.02.2024|02.02.2024|01.03.2024|02.03.2024", "0|1|29|30")]
    [InlineData("27-Feb-24|28 February 2024|Mar 1 2024|2025/03/01", "0|1|3|368")]
    [InlineData("2024-01|2024-02|2024-03|2024-05", "0|31|60|121")]
    [InlineData("2024-01-01T00:00:00Z|2024-01-01 03:00+02:00|2024-01-01 05:00 UTC|2024-01-02", "0|1|5|24")]
    [InlineData("08:00|9:30|1:00 PM|20:15:00", "8|9.5|13|20.25")]
    [InlineData("10%|12.5%|40 %|-5%", "10|12.5|40|-5")]
    [InlineData("$5|-$2.50|\"$1,200.00\"|$70", "5|-2.5|1200|70")]
    public void ACellIsReadAsTheNumberThatItStandsFor(string cells, string numbers)
    {
        Outcome found = Score(WithColumn(cells));
        Assert.Equal(Loss(Score(WithColumn(numbers))), Loss(found), 1e-9);
        Assert.Contains("column 2 ('b')", found.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "0|1|2|3")]
    [InlineData("Unnamed: 0", "7|3|9|12")]
    [InlineData("ID", "4|4|5|9")]
    [InlineData("sample_id", "101|102|107|110")]
    [InlineData("PassengerId", "1|2|3|4")]
    [InlineData("site", "Oslo|Bergen|Bodø|Alta")]
    [InlineData("b", "7|7|7|7")]
    [InlineData("b", "0.3|0.30000000000000004|0.299999999999999|0.3")]
    [InlineData("b", "0|5.551115123125783e-17|-2.77555756156289E-17|0")]
    [InlineData("No", "1|2|3|4")]
    [InlineData("b", "|NA||")]
    [InlineData("b", "red|red|red|red")]
    public void AnIdOrAConstantIsNoFeature(string name, string cells)
    {
        Outcome found = Score(WithColumn(cells, name));
        Assert.Equal(Loss(Score(WithColumn("1|5|2|3"), "--ignore", "b")), Loss(found));
        Assert.Contains(name == "b" ? "'b' is constant" : "for an ID", found.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("grid", "0|1|2|3")]
    [InlineData("NO", "12|7|31|4")]
    [InlineData("joules", "0|5.5e-17|2e-17|1.6e-19")]
    [InlineData("index", "1.33|1.5|1.41|2.42")]
    [InlineData("", "2024-01-01|2024-01-02|2024-01-03|2024-01-04")]
    [InlineData("id", "1|2|3|4", "--feature", "id")]
    public void AMeasurementIsNoId(string name, string cells, params string[] options) =>
        Assert.Equal(["a", name], Features(Score(WithColumn(cells, name), options).Json));

    [Fact]
    public void AConstantInSinglePrecisionGetsANote() => Assert.Contains(
        "--ignore 2 if that is rounding",
        Score(WithColumn("0.1|0.10000000149011612|0.1|0.1")).Error,
        StringComparison.Ordinal);

    [Fact]
    public void WordsThatNeverRecurAreIdsEvenIfMostAreMissing()
    {
        var rows = Enumerable.Range(0, 60).Select(i => $"{i % 7},{(i % 5 == 0 ? $"C{i}" : "")},{i % 3}\n");
        Assert.Equal(["a"], Features(Score(shell.Write("cabins.csv", "a,cabin,y\n" + string.Concat(rows))).Json));
    }

    [Fact]
    public void TheRowNamesThatRWritesAreIds()
    {
        string table = shell.Write("r.txt", "\"a\" \"y\"\n\"1\" 1 2\n\"2\" 2 3\n\"3\" 4 7\n\"4\" 5 6\n");
        Assert.Equal(Loss(Score(WithColumn("1|5|2|3"), "--ignore", "b")), Loss(Score(table)));
    }

    [Fact]
    public void AnAccentIsOneCategoryHoweverItIsEncoded() =>
        Assert.Equal(
            ["a", "b=clay", "b=l\u00f6ss"], Features(Score(WithColumn("l\u00f6ss|clay|lo\u0308ss|clay")).Json));

    [Fact]
    public void EachCategoryIsAFeature()
    {
        Outcome found = Score(WithColumn("red|Red||red"));
        Assert.Equal(["a", "b=", "b=Red", "b=red"], Features(found.Json));
        Assert.Contains("differ only in case", found.Error, StringComparison.Ordinal);

        // The marks are not standardised: these columns have the deviations √3/4, √3/4 and 1/2.
        string marks = shell.Write("marks.csv", "a,p,q,r,y\n1,0,0,1,2\n2,0,1,0,3\n4,1,0,0,7\n5,0,0,1,6\n");
        string lengths = FormattableString.Invariant($"1,{4 / Math.Sqrt(3)},{4 / Math.Sqrt(3)},2");
        Assert.Equal(Loss(Score(marks, "--lengthscale", lengths)), Loss(found), 1e-12);
        Assert.Equal(["a", "b=1", "b=2"], Features(Score(WithColumn("1|2|2|1"), "--category", "b").Json));
    }

    [Fact]
    public void TheUserSettlesTheOrderOfDayAndMonth()
    {
        const string Dates = "01/02/2024|02/02/2024|01/03/2024|02/03/2024";
        Assert.Equal(Loss(Score(WithColumn("0|1|29|30"))), Loss(Score(WithColumn(Dates), "--date-order", "dmy")), 1e-9);
        Assert.Equal(Loss(Score(WithColumn("0|31|1|32"))), Loss(Score(WithColumn(Dates), "--date-order", "mdy")), 1e-9);
    }

    [Fact]
    public void NoRowIsLeftOutInSilence()
    {
        string gaps = shell.Write("gaps.csv", "a,y\n1,2\n2,NA\n,9\n4,7\n5,6\n");
        Outcome kept = Score(gaps), dropped = Score(gaps, "--missing", "drop");
        Assert.Equal(4, kept.Json.GetProperty("rows").GetInt32());
        Assert.Contains("1 row (line 3) in which the target is missing", kept.Error, StringComparison.Ordinal);
        Assert.Equal(Loss(Score(shell.Write("full.csv", "a,y\n1,2\n4,7\n5,6\n"))), Loss(dropped));
        Assert.Contains("1 row (line 4) with a missing feature", dropped.Error, StringComparison.Ordinal);
        Refuses("line 3: column 2 ('y') is missing", "gp", "score", gaps, "--target", "y", "--missing", "refuse");
    }

    [Fact]
    public void TheIndexThatPandasWritesComesBackBesideThePredictions()
    {
        string table = SharedData.PathOf("cases/pandas-index.csv");
        Assert.Equal(["x"], Features(Json("gp", "fit", table, "--target", "y", "--out", Model)));
        Json("gp", "predict", Model, table, "--out", shell.PathOf("out.csv"));
        var written = Table.Read(shell.PathOf("out.csv"));
        Assert.Equal(["mean", "variance", "varianceWithNoise", "index"], written.Names);
        Assert.Equal(["0", "1", "2", "3", "4", "5"], written.GetText(3));
    }

    [Fact]
    public void NewRowsAreReadAsTheTrainingRowsWere()
    {
        string table = shell.Write("orchard.csv", Orchard);
        Json("gp", "fit", table, "--target", "y", "--iterations", "0", "--test-fraction", "0", "--out", Model);
        JsonElement[] known = Predictions(table);
        Assert.Equal(["A1", "A2", "B1", "B2", "C1", "C2"], known.Select(row => row.GetProperty("plot").GetString()));

        // Alone, these rows would not tell the order of day and month, or that the soils are categories.
        string few = shell.Write("few.csv", """
            rain,hedge,planted,soil,code,y
            650 mm,0,02/03/2020,sand,007,
            640 mm,no,2020-05-20,loam,008,30
            640 mm,no,2020-05-20,peat,009,
            NA,no,2020-05-20,,010,
            """);
        JsonElement[] found = Predictions(few, "--id", "code");
        Assert.Equal(Mean(known[1]), Mean(found[0]), 1e-12);
        Assert.Equal(Mean(known[2]), Mean(found[1]), 1e-12);
        Assert.Equal(Mean(found[2]), Mean(found[3]), 1e-12);
        Assert.Equal("007", found[0].GetProperty("code").GetString());

        Outcome outcome = Run("gp", "predict", Model, few, "--missing", "drop", "--json");
        double error = outcome.Json.GetProperty("testRmseInTargetUnits").GetDouble();
        Assert.Equal(Math.Abs(30 - Mean(found[1])), error, 1e-12);
        Assert.Equal(JsonValueKind.Null, outcome.Json.GetProperty("predictions")[3].GetProperty("mean").ValueKind);
        Assert.Contains("did not see, such as 'peat'", outcome.Error, StringComparison.Ordinal);
        Refuses("with the unit 'mm'", "gp", "predict", Model, shell.Write("cm.csv", Orchard.Replace("0 mm", " cm")));
    }

    [Fact]
    public void WithoutAHeaderALeftOutColumnCannotShiftTheOthers()
    {
        string table = shell.Write("bare.txt", "2 1 3 7\n3 2 1 7\n7 4 2 7\n6 5 9 7\n");
        Json("gp", "fit", table, "--target", "1", "--out", Model);
        Refuses("needs the 4 columns", "gp", "predict", Model, shell.Write("new.txt", "1 3 7\n2 1 7\n"));
    }

    [Fact]
    public void TheSavedModelUsesAllRowsAndSaysSo()
    {
        // The points are so far apart that only a row that the model holds is predicted well.
        string table = shell.Write(
            "far.csv", "x,y\n" + string.Concat(Enumerable.Range(0, 10).Select(i => $"{i},{i * i % 7}\n")));
        Outcome fit = Run(
            "gp", "fit", table, "--target", "y", "--iterations", "0", "--lengthscale", "0.01", "--noise", "1e-9",
            "--out", Model, "--json");
        string[] counts = ["rows", "testRows", "savedRows"];
        Assert.Equal([8, 2, 10], counts.Select(name => fit.Json.GetProperty(name).GetInt32()));
        Assert.Contains("uses all 10 rows", fit.Error, StringComparison.Ordinal);
        Assert.True(fit.Json.GetProperty("testRmse").GetDouble() > 0.1);
        Assert.All(Predictions(table), (row, i) => Assert.Equal(i * i % 7, Mean(row), 1e-7));
    }

    [Fact]
    [Trait("Size", "Large")]
    public void AFastSineIsFoundOrTheFitWarns()
    {
        string[] fit = ["gp", "fit", SharedData.PathOf("cases/sine.csv"), "--target", "y", "--json"];
        Outcome found = Run(fit), stuck = Run([.. fit, "--lengthscale", "1"]);
        Assert.InRange(found.Json.GetProperty("testRmseInTargetUnits").GetDouble(), 0.09, 0.13);
        Assert.Equal((true, ""), (found.Json.GetProperty("beatsMean").GetBoolean(), found.Error));
        Assert.False(stuck.Json.GetProperty("beatsMean").GetBoolean());
        Assert.Contains("no better than predicting the mean", stuck.Error, StringComparison.Ordinal);
    }

    /// <summary>Each model was written by the release that introduced its version, and is never rewritten.</summary>
    [Theory]
    [InlineData("version-1.json", ",x\n2,3.5\n", 2.988475456009826, 0.5535492950229941)]
    [InlineData("version-2.json", Orchard, 21.13511404231898, 4.502031163512835)]
    [InlineData("version-3.json", "a,b\n2.5,1\n", 4.467149740537462, 4.025869868603785)]
    public void ASavedModelOfEachVersionPredictsTheSame(string file, string table, double mean, double variance)
    {
        File.Copy(Path.Combine(SharedData.Repository, "tests", "Cli", "models", file), Model);
        JsonElement first = Predictions(shell.Write("new.csv", table))[0];
        Assert.Equal(mean, Mean(first), 1e-12);
        Assert.Equal(variance, first.GetProperty("variance").GetDouble(), 1e-12);
    }

    [Fact]
    public void VersionTwoIsWrittenOnlyWhenNeededAndItsFieldsAreChecked()
    {
        Json("gp", "fit", WithColumn("1|5|2|3"), "--target", "y", "--iterations", "0", "--out", Model);
        Assert.Contains("\"version\": 1", File.ReadAllText(Model), StringComparison.Ordinal);
        string table = shell.Write("orchard.csv", Orchard);
        Json("gp", "fit", table, "--target", "y", "--iterations", "0", "--out", Model);
        Assert.Contains("\"version\": 2", File.ReadAllText(Model), StringComparison.Ordinal);
        string changed = shell.Write("changed.json", File.ReadAllText(Model).Replace("dmy", "mdy"));
        Refuses("checksum", "gp", "predict", changed, table);
    }

    private static Outcome Score(string table, params string[] options)
    {
        Outcome outcome = Run(["gp", "score", table, "--target", "y", "--json", .. options]);
        Assert.True(outcome.Status == 0, outcome.Error);
        return outcome;
    }

    private static double Loss(Outcome outcome) => outcome.Json.GetProperty("loss").GetDouble();

    private static double Mean(JsonElement prediction) => prediction.GetProperty("mean").GetDouble();

    private static string[] Features(JsonElement report) =>
        [.. report.GetProperty("features").EnumerateArray().Select(name => name.GetString()!)];

    private JsonElement[] Predictions(string table, params string[] options) =>
        [.. Json(["gp", "predict", Model, table, .. options]).GetProperty("predictions").EnumerateArray()];

    /// <summary>A table of four rows whose second column has these cells.</summary>
    private string WithColumn(string cells, string name = "b")
    {
        string[] b = cells.Split('|');
        return shell.Write("table.csv", $"a,{name},y\n1,{b[0]},2\n2,{b[1]},3\n4,{b[2]},7\n5,{b[3]},6\n");
    }
}
