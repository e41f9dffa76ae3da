using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Tandem.Scenarios.Reports;

/// <summary>
/// A suite with a test case for each failed call, one for all that succeeded, and one for a fatal error.
/// </summary>
internal static class JUnitReport
{
    public static void Write(RunResult result, Stream stream)
    {
        string name = ByteText.Printable(result.Scenario);
        XElement Case(string title, params object?[] content) =>
            new("testcase", new XAttribute("classname", name), new XAttribute("name", title), content);

        List<XElement> cases =
        [
            .. from call in result.FailedCalls
               select Case($"call {call.Number}", Problem("failure", call.Cause, call.Summary, call.Explanation)),
        ];
        if (result.Failed - result.FailedCalls.Length is > 0 and long more)
        {
            cases.Add(Case("other failed calls", Problem("failure", "FailedCall", $"{more} more calls failed", "")));
        }

        if (result.Successful > 0)
        {
            cases.Add(Case("successful calls"));
        }

        if (result.Exit is not (ExitCode.Success or ExitCode.Failure) || result.Error is not null)
        {
            string error = result.Error
                ?? $"the run was stopped after {result.Successful + result.Failed} calls had ended";
            cases.Add(Case("run", Problem("error", $"exit code {(int)result.Exit}", error.Split('\n')[0], error)));
        }

        var suite = new XElement(
            "testsuite",
            new XAttribute("name", name),
            new XAttribute("tests", cases.Count),
            new XAttribute("failures", cases.Elements("failure").Count()),
            new XAttribute("errors", cases.Elements("error").Count()),
            new XAttribute("time", Math.Round(result.Duration.TotalSeconds, 3)),
            result.StartedAt is { } start
                ? new XAttribute("timestamp", start.ToString("s", CultureInfo.InvariantCulture))
                : null,
            new XElement("properties", PropertiesOf(result).Select(Property)),
            cases);
        var withoutBom = new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding(false) };
        using var writer = XmlWriter.Create(stream, withoutBom);
        new XDocument(new XElement("testsuites", suite)).Save(writer);
    }

    private static XElement Problem(string kind, string type, string message, string detail) =>
        new(kind, new XAttribute("type", type), new XAttribute("message", message), detail);

    private static XElement Property((string Name, double Value) property) =>
        new(
            "property",
            new XAttribute("name", ByteText.Printable(property.Name)),
            new XAttribute("value", property.Value));

    private static IEnumerable<(string, double)> PropertiesOf(RunResult result) =>
    [
        ("calls.created", result.Created),
        ("calls.successful", result.Successful),
        ("calls.failed", result.Failed),
        ("calls.unfinished", result.Unfinished),
        .. result.ResponseTimes.SelectMany(timer => Figures($"response_time_ms.{timer.Name}", timer)),
        .. Figures("call_length_ms", result.CallLength),
    ];

    private static IEnumerable<(string, double)> Figures(string prefix, Latency? latency) =>
        latency?.Figures.Select(figure => ($"{prefix}.{figure.Name}", figure.Milliseconds)) ?? [];
}
