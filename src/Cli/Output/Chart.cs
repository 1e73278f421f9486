using System.Text;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>One line of a chart, with an optional band of ± <see cref="Errors"/> around it.</summary>
internal sealed record Curve(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    public IReadOnlyList<double>? Errors { get; init; }

    public bool Dashed { get; init; }
}

/// <summary>Curves on one vertical axis. The panels of a chart are stacked, and share the horizontal axis.</summary>
internal sealed record ChartPanel(string Axis, bool Logarithmic, params IReadOnlyList<Curve> Curves);

/// <summary>Line charts as SVG.</summary>
internal static class Chart
{
    private const double Gap = 0.04;

    /// <summary>Okabe and Ito's colours, which stay apart under colour blindness.</summary>
    private static readonly string[] Palette =
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];

    /// <summary>Writes the file whole or not at all.</summary>
    public static void Write(
        string path, string title, string horizontalAxis, params IReadOnlyList<ChartPanel> panels) =>
        OutputFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(Svg(title, horizontalAxis, panels))));

    public static PlotModel Blank(string title) => new()
    {
        Title = SafeText.ForTerminal(title),
        TitleFontSize = 14,
        DefaultFont = "sans-serif",
        Background = OxyColors.White,
        Padding = new(8, 16, 20, 8),
        PlotMargins = new(80, double.NaN, double.NaN, double.NaN),
        PlotAreaBorderThickness = new(0, 0, 0, 1),
    };

    /// <summary>Not every viewer honours dominant-baseline, so text is placed by its own baseline.</summary>
    public static string Svg(PlotModel model, int width, int height) =>
        new SvgExporter { Width = width, Height = height, UseVerticalTextAlignmentWorkaround = true }
            .ExportToString(model);

    /// <summary>Curves of one name share a colour and a legend entry.</summary>
    public static string Svg(string title, string horizontalAxis, IReadOnlyList<ChartPanel> panels)
    {
        PlotModel model = Blank(title);
        model.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = horizontalAxis,
                MinorTickSize = 0,
                AxisTitleDistance = 12,
            });
        List<string> names = [];
        for (int index = 0; index < panels.Count; index++)
        {
            Axis axis = VerticalAxis(panels[index], index, panels.Count);
            model.Axes.Add(axis);
            foreach (Curve curve in panels[index].Curves)
            {
                bool isNew = !names.Contains(curve.Name);
                names.AddRange(isNew ? [curve.Name] : []);
                Add(model, axis, curve, OxyColor.Parse(Palette[names.IndexOf(curve.Name) % Palette.Length]), isNew);
            }
        }

        if (names.Count > 1)
        {
            model.Legends.Add(
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendPadding = 12,
                    LegendLineSpacing = 6,
                });
        }

        return Svg(model, names.Count > 1 ? 860 : 720, 130 + (250 * panels.Count));
    }

    private static Axis VerticalAxis(ChartPanel panel, int index, int count)
    {
        Axis axis =
            panel.Logarithmic ? new LogarithmicAxis { StringFormat = "0e0", MinorTickSize = 0 } : new LinearAxis();
        (axis.Position, axis.Title, axis.Key, axis.AxisTitleDistance) =
            (AxisPosition.Left, SafeText.ForTerminal(panel.Axis), $"panel {index}", 24);
        (axis.AxislineStyle, axis.MajorGridlineStyle, axis.MajorGridlineColor) =
            (LineStyle.Solid, LineStyle.Solid, OxyColor.FromRgb(230, 230, 230));
        (axis.MinimumPadding, axis.MaximumPadding, axis.IntervalLength) = (0.03, 0.03, 40);
        axis.StartPosition = 1 - ((index + 1.0) / count) + (index < count - 1 ? Gap : 0);
        axis.EndPosition = 1 - ((double)index / count);
        return axis;
    }

    private static void Add(PlotModel model, Axis axis, Curve curve, OxyColor colour, bool inLegend)
    {
        IEnumerable<DataPoint> Points(double side) => Enumerable.Range(0, curve.X.Count)
            .Select(i => new DataPoint(curve.X[i], curve.Y[i] + (side == 0 ? 0 : side * curve.Errors![i])))
            .Where(point => double.IsFinite(point.Y) && (point.Y > 0 || axis is not LogarithmicAxis));

        if (curve.Errors is not null)
        {
            var band = new AreaSeries
            {
                Color = OxyColors.Transparent,
                Color2 = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(60, colour),
                YAxisKey = axis.Key,
            };
            band.Points.AddRange(Points(1));
            band.Points2.AddRange(Points(-1));
            model.Series.Add(band);
        }

        // The legend is measured in Helvetica. Spaces leave room for a viewer's wider font.
        string? title = inLegend ? SafeText.ForTerminal(curve.Name) + new string(' ', curve.Name.Length / 2) : null;
        var line = new LineSeries
        {
            Title = title,
            Color = colour,
            StrokeThickness = 1.5,
            LineStyle = curve.Dashed ? LineStyle.Dash : LineStyle.Solid,
            YAxisKey = axis.Key,
        };
        line.Points.AddRange(Points(0));
        model.Series.Add(line);
    }
}
