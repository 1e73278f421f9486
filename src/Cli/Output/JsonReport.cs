using System.Buffers;
using System.Collections;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace Ritz.Cli;

internal static class JsonReport
{
    public static void Write(Report report, TextWriter output)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { Indented = true }))
        {
            Write(json, report);
        }

        output.WriteLine(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    private static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case string text: json.WriteStringValue(text); break;
            case bool flag: json.WriteBooleanValue(flag); break;
            case int count: json.WriteNumberValue(count); break;
            case double number when double.IsFinite(number): json.WriteNumberValue(number); break;
            case Complex pair when Complex.IsFinite(pair): Write(json, new[] { pair.Real, pair.Imaginary }); break;
            case null or double or Complex: json.WriteNullValue(); break;
            case Report report:
                json.WriteStartObject();
                foreach ((string name, object? field, _) in report.Fields)
                {
                    json.WritePropertyName(name);
                    Write(json, field);
                }

                json.WriteEndObject();
                break;
            default:
                json.WriteStartArray();
                foreach (object? item in (IEnumerable)value)
                {
                    Write(json, item);
                }

                json.WriteEndArray();
                break;
        }
    }
}
