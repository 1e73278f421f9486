using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>One side of a map: the centres of its first and last cells, and their number.</summary>
internal sealed record MapAxis(string Name, double First, double Last, int Cells)
{
    public IEnumerable<double> Centers =>
        Enumerable.Range(0, Cells).Select(i => First + ((Last - First) * i / (Cells - 1)));
}

/// <summary>A value for each cell of a grid, column by column.</summary>
internal sealed record MapPanel(string Title, MapAxis X, MapAxis Y, IReadOnlyList<double> Values);

/// <summary>Maps in colour, as SVG.</summary>
internal static class MapChart
{
    private const int Width = 860, Height = 500;

    /// <summary>Writes the maps one above the other, and below them any other SVG pictures.</summary>
    public static void Write(string path, IEnumerable<MapPanel> maps, params IEnumerable<string> below)
    {
        // Each picture numbers its clipping paths from 1.
        static XElement Renamed(string svg, int index) =>
            XElement.Parse(svg.Replace("id=\"clip", $"id=\"p{index}clip").Replace("url(#clip", $"url(#p{index}clip"));
        XElement[] pictures = [.. maps.Select(Svg).Concat(below).Select(Renamed)];
        double top = 0;
        foreach (XElement picture in pictures)
        {
            picture.SetAttributeValue("y", top);
            top += (double)picture.Attribute("height")!;
        }

        var whole =
            new XElement(pictures[0].Name, new XAttribute("width", Width), new XAttribute("height", top), pictures);
        OutputFile.Write(path, whole.Save);
    }

    private static string Svg(MapPanel map)
    {
        PlotModel model = Chart.Blank(map.Title);
        model.PlotMargins = new(80, double.NaN, 80, double.NaN);
        (MapAxis, AxisPosition)[] sides = [(map.X, AxisPosition.Bottom), (map.Y, AxisPosition.Left)];
        foreach ((MapAxis axis, AxisPosition position) in sides)
        {
            model.Axes.Add(new LinearAxis
            {
                Position = position,
                Title = SafeText.ForTerminal(axis.Name),
                AxisTitleDistance = 16,
                MinimumPadding = 0,
                MaximumPadding = 0,
            });
        }

        model.Axes.Add(new LinearColorAxis { Position = AxisPosition.Right, Palette = OxyPalettes.Viridis(100) });
        double[,] cells = new double[map.X.Cells, map.Y.Cells];
        Buffer.BlockCopy(map.Values.ToArray(), 0, cells, 0, sizeof(double) * cells.Length);
        model.Series.Add(new HeatMapSeries
        {
            X0 = map.X.First,
            X1 = map.X.Last,
            Y0 = map.Y.First,
            Y1 = map.Y.Last,
            Data = cells,
        });
        return Chart.Svg(model, Width, Height);
    }
}
