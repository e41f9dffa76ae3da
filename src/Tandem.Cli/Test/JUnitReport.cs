using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Test;

/// <summary>The XML that CI servers read: a suite for each folder, and a case for each flow.</summary>
internal static class JUnitReport
{
    public static byte[] Spell(IReadOnlyList<PlayedFlow> flows, TimeSpan elapsed)
    {
        IEnumerable<XElement> suites = flows.GroupBy(FolderOf).Select(folder => new XElement(
            "testsuite",
            Totals(folder.Key, [.. folder], TimeSpan.FromTicks(folder.Sum(flow => flow.Time.Ticks))),
            folder.Select(Case)));
        using var bytes = new MemoryStream();
        var settings = new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding(false), NewLineChars = "\n" };
        using (var writer = XmlWriter.Create(bytes, settings))
        {
            new XElement("testsuites", Totals("tandem test", flows, elapsed), suites).Save(writer);
        }

        return [.. bytes.ToArray(), (byte)'\n'];
    }

    private static string FolderOf(PlayedFlow flow) =>
        Path.GetDirectoryName(flow.Result.Path) is { Length: > 0 } folder ? folder : ".";

    private static XAttribute[] Totals(string name, IReadOnlyList<PlayedFlow> flows, TimeSpan time) =>
    [
        new("name", Legal(name)),
        new("tests", flows.Count),
        new("failures", flows.Count(flow => flow.Verdict == Verdict.Failed)),
        new("errors", flows.Count(flow => flow.Verdict == Verdict.Error)),
        Time(time),
    ];

    private static XElement Case(PlayedFlow flow)
    {
        FlowResult result = flow.Result;
        var element = new XElement(
            "testcase",
            new XAttribute("name", Legal(Path.GetFileNameWithoutExtension(result.Path))),
            new XAttribute("classname", Legal(FolderOf(flow))),
            new XAttribute("file", Legal(result.Path)),
            Time(flow.Time));
        if (result.Failures is [var first, ..])
        {
            element.Add(
                new XAttribute("line", first.Line),
                new XElement(
                    flow.Verdict == Verdict.Failed ? "failure" : "error",
                    new XAttribute("message", Legal(first.Message)),
                    Legal(result.ToString())));
        }

        return element;
    }

    private static XAttribute Time(TimeSpan time) =>
        new("time", time.TotalSeconds.ToString("0.000", CultureInfo.InvariantCulture));

    // XML cannot hold most control characters, even escaped. Half a surrogate pair becomes a replacement character.
    private static string Legal(string text) => string.Concat(text.EnumerateRunes().Select(
        letter => !letter.IsBmp || XmlConvert.IsXmlChar((char)letter.Value) ? $"{letter}" : $"\\u{letter.Value:x4}"));
}
