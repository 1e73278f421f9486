using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace Ritz.Models;

/// <summary>
/// A model as JSON. Every later release must read each version as it is written here. Version 2 adds how the features
/// were made from a table, and version 3 further kernels, a trend and Vecchia's approximation. The checksum covers the
/// values and not the text, so that a change of layout or of line ends does no harm.
/// </summary>
internal static class ModelFile
{
    private const string Format = "ritz-gaussian-process";
    private const int NewestVersion = 3;

    /// <summary>
    /// Without its rows, the text only describes the model, and has every field of the newest version.
    /// </summary>
    public static void Write(GaussianProcess model, Stream stream, bool withRows = true)
    {
        using var json = new Utf8JsonWriter(stream, new() { Indented = true, IndentSize = 1, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteString("format", Format);
        json.WriteNumber("version", VersionFor(model));
        WritePrior(json, model, inFull: VersionFor(model) > 2 || !withRows);
        json.WriteString("status", model.Status.ToString());
        json.WritePropertyName("target");
        WriteColumn(json, model.Columns.Target);
        json.WriteStartArray("features");
        Array.ForEach(model.Columns.Features, column => WriteColumn(json, column));
        json.WriteEndArray();
        if (model.Columns.Table is TableShape table)
        {
            json.WriteStartObject("table");
            json.WriteNumber("width", table.Width);
            json.WriteStartArray("ids");
            Array.ForEach(table.Ids, json.WriteStringValue);
            json.WriteEndArray();
            json.WriteEndObject();
        }

        if (withRows)
        {
            WriteNumbers(json, "points", model.Points);
            WriteNumbers(json, model.Neighbors > 0 ? "residuals" : "weights", model.Residuals ?? model.Weights!);
            json.WriteString("checksum", Checksum(model));
        }

        json.WriteEndObject();
    }

    public static GaussianProcess Read(Stream stream)
    {
        byte[] text = ReadAll(stream);
        try
        {
            using var document = JsonDocument.Parse(new MemoryStream(text));
            JsonElement root = document.RootElement;
            if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("format", out JsonElement format)
                || format.ToString() != Format)
            {
                throw NotAModel(null);
            }

            int version = root.GetProperty("version").GetInt32();
            if (version > NewestVersion)
            {
                throw new InvalidDataException(
                    $"The model has format version {version}, and this release of Ritz reads up to version "
                    + $"{NewestVersion}. Upgrade Ritz.");
            }

            GaussianProcess model = Parse(root);
            return version == VersionFor(model) && root.GetProperty("checksum").ValueEquals(Checksum(model))
                ? model
                : throw Damaged("its contents do not match its checksum", null);
        }
        catch (JsonException failure)
        {
            throw text.AsSpan().IndexOf(Encoding.UTF8.GetBytes(Format)) < 0
                ? NotAModel(failure)
                : Damaged($"it is cut short or malformed at line {failure.LineNumber + 1}", failure);
        }
        catch (Exception failure) when (failure is KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw Damaged("a field is missing or out of range", failure);
        }
    }

    /// <summary>The oldest version that holds the model, so that older releases open all that they can.</summary>
    private static int VersionFor(GaussianProcess model) =>
        model is { Neighbors: 0, Hyperparameters: { Terms: [], Slopes: [], Features: null, Isotropic: false } prior }
            && prior.Kernel != KernelFamily.Matern12
            ? AddedInVersion2(model.Columns).Any() ? 2 : 1
            : 3;

    /// <summary>As the numbers that the checksum covers. Each list follows its length.</summary>
    private static double[] AddedInVersion3(GaussianProcess model, Hyperparameters prior) =>
    [
        model.Neighbors, prior.Isotropic ? 1 : 0, prior.Slopes.Count, .. prior.Slopes,
        .. prior.Kernels.SelectMany(term => (double[])
        [
            (int)term.Kernel, term.Multiplies ? 1 : 0, term.OutputScale, term.LengthScales.Count, .. term.LengthScales,
            term.Features?.Count ?? 0, .. term.Features ?? [],
        ]),
    ];

    /// <summary>As the texts that the checksum covers.</summary>
    private static IEnumerable<string> AddedInVersion2(Columns columns) =>
    [
        .. columns.Features.Prepend(columns.Target).Select(column => column.Source).OfType<Source>()
            .SelectMany(source => new[] { source.Column, source.Kind, source.Detail }),
        .. columns.Table is { } table ? table.Ids.Append(table.Width.ToString(CultureInfo.InvariantCulture)) : [],
    ];

    private static byte[] ReadAll(Stream stream)
    {
        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        byte[] bytes = copy.ToArray();
        if (bytes is not [0x1F, 0x8B, ..])
        {
            return bytes;
        }

        try
        {
            using var gzip = new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress);
            copy.SetLength(0);
            gzip.CopyTo(copy);
            return copy.ToArray();
        }
        catch (InvalidDataException failure)
        {
            throw Damaged("it cannot be decompressed", failure);
        }
    }

    private static GaussianProcess Parse(JsonElement root)
    {
        Column[] featureColumns = [.. root.GetProperty("features").EnumerateArray().Select(ReadColumn)];
        var columns = new Columns(featureColumns, ReadColumn(root.GetProperty("target")))
        {
            Table = root.TryGetProperty("table", out JsonElement table) ? ReadShape(table) : null,
        };
        bool inFull = root.GetProperty("version").GetInt32() > 2;
        int neighbors = inFull ? root.GetProperty("neighbors").GetInt32() : 0;
        ArgumentOutOfRangeException.ThrowIfNegative(neighbors);
        double[] points = ReadNumbers(root, "points");
        double[] values = ReadNumbers(root, neighbors > 0 ? "residuals" : "weights");
        int features = TrainingData.CountFeatures(points, values, columns.Features.Length);
        IEnumerable<KernelTerm> terms = inFull ? root.GetProperty("terms").EnumerateArray().Select(ReadKernel) : [];
        Hyperparameters prior = new Hyperparameters
        {
            Noise = root.GetProperty("noise").GetDouble(),
            Mean = root.GetProperty("mean").GetDouble(),
            Isotropic = inFull && root.GetProperty("isotropic").GetBoolean(),
            Slopes = inFull ? ReadNumbers(root, "slopes") : [],
        }.WithKernels([ReadKernel(root), .. terms]);
        return new(columns, prior.PerFeature(features), points, Enum.Parse<Status>(Text(root, "status")))
        {
            Neighbors = neighbors,
            Weights = neighbors > 0 ? null : values,
            Residuals = neighbors > 0 ? values : null,
        };
    }

    private static void WritePrior(Utf8JsonWriter json, GaussianProcess model, bool inFull)
    {
        Hyperparameters prior = model.Hyperparameters;
        WriteKernel(json, prior.Kernels[0]);
        json.WriteNumber("noise", prior.Noise);
        json.WriteNumber("mean", prior.Mean);
        if (inFull)
        {
            WriteNumbers(json, "slopes", prior.Slopes);
            json.WriteBoolean("isotropic", prior.Isotropic);
            json.WriteNumber("neighbors", model.Neighbors);
            json.WriteStartArray("terms");
            foreach (KernelTerm term in prior.Terms)
            {
                json.WriteStartObject();
                json.WriteBoolean("multiplies", term.Multiplies);
                WriteKernel(json, term);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        }
    }

    private static void WriteKernel(Utf8JsonWriter json, KernelTerm term)
    {
        json.WriteString("kernel", KernelFormula.Name(term.Kernel));
        WriteNumbers(json, "lengthscales", term.LengthScales);
        json.WriteNumber("outputscale", term.OutputScale);
        if (term.Features is not null)
        {
            WriteNumbers(json, "on", term.Features.Select(feature => (double)feature));
        }
    }

    private static KernelTerm ReadKernel(JsonElement term) => new()
    {
        Kernel = KernelFormula.Family(Text(term, "kernel")) ?? throw new FormatException(),
        LengthScales = ReadNumbers(term, "lengthscales"),
        OutputScale = term.GetProperty("outputscale").GetDouble(),
        Features =
            term.TryGetProperty("on", out JsonElement on) ? [.. on.EnumerateArray().Select(p => p.GetInt32())] : null,
        Multiplies = term.TryGetProperty("multiplies", out JsonElement multiplies) && multiplies.GetBoolean(),
    };

    private static void WriteColumn(Utf8JsonWriter json, Column column)
    {
        json.WriteStartObject();
        json.WriteString("name", column.Name);
        json.WriteNumber("center", column.Center);
        json.WriteNumber("scale", column.Scale);
        if (column.Source is Source source)
        {
            json.WriteStartObject("source");
            json.WriteString("column", source.Column);
            json.WriteString("kind", source.Kind);
            json.WriteString("detail", source.Detail);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static Column ReadColumn(JsonElement column) =>
        new(Text(column, "name"), column.GetProperty("center").GetDouble(), column.GetProperty("scale").GetDouble())
        {
            Source = column.TryGetProperty("source", out JsonElement source)
                ? new(Text(source, "column"), Text(source, "kind"), Text(source, "detail"))
                : null,
        };

    private static TableShape ReadShape(JsonElement table) =>
        new(table.GetProperty("width").GetInt32(), [.. table.GetProperty("ids").EnumerateArray().Select(Text)]);

    private static string Text(JsonElement parent, string name) => Text(parent.GetProperty(name));

    private static string Text(JsonElement value) => value.GetString() ?? throw new FormatException();

    private static void WriteNumbers(Utf8JsonWriter json, string name, IEnumerable<double> numbers)
    {
        json.WriteStartArray(name);
        foreach (double number in numbers)
        {
            json.WriteNumberValue(number);
        }

        json.WriteEndArray();
    }

    private static double[] ReadNumbers(JsonElement root, string name) =>
        [.. root.GetProperty(name).EnumerateArray().Select(number => number.GetDouble())];

    /// <summary>
    /// CRC-32 of the texts in UTF-8, each with a zero after it, and then of every number as a little-endian double.
    /// </summary>
    private static string Checksum(GaussianProcess model)
    {
        Hyperparameters prior = model.Hyperparameters;
        Column[] columns = [model.Columns.Target, .. model.Columns.Features];
        var crc = new Crc32();
        IEnumerable<string> texts = columns.Select(column => column.Name).Concat(AddedInVersion2(model.Columns));
        crc.Append(Encoding.UTF8.GetBytes(string.Concat(texts.Select(text => text + '\0'))));
        double[] numbers =
        [
            (int)prior.Kernel, .. prior.LengthScales, prior.OutputScale, prior.Noise, prior.Mean, (int)model.Status,
            .. columns.SelectMany(column => new[] { column.Center, column.Scale }), .. model.Points,
            .. model.Residuals ?? model.Weights!, .. VersionFor(model) > 2 ? AddedInVersion3(model, prior) : [],
        ];
        byte[] bytes = new byte[sizeof(double) * numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            // Adding zero turns −0 into 0, as other JSON tools do.
            BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(sizeof(double) * i), numbers[i] + 0.0);
        }

        crc.Append(bytes);
        return $"{crc.GetCurrentHashAsUInt32():x8}";
    }

    private static InvalidDataException NotAModel(Exception? cause) =>
        new("This is not a Gaussian-process model written by Ritz.", cause);

    private static InvalidDataException Damaged(string how, Exception? cause) =>
        new($"The model is damaged: {how}.", cause);
}
