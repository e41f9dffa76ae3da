using System.Text;
using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Reports;

/// <summary>What is kept of a call that failed, as text that is safe to show.</summary>
internal sealed class FailedCall
{
    private const int MaxQuoted = 400;

    public FailedCall(Call call, Failure failure)
    {
        Number = call.Number;
        CallId = Quote(call.IdText);
        Cause = failure.Cause?.ToString() ?? "FailedCall";
        Reason = Quote(failure.Reason);
        Place = call.Scenario.PlaceOf(failure.Position);
        Expected = failure.Expected is null ? null : Quote(failure.Expected);
        Came = failure.Came is null ? null : Quote(failure.Came);
        Ladder = [.. call.Ladder.Lines(call.Worker.Labels).Select(ByteText.Printable)];
        var text = new StringBuilder(
            call.Scenario.Source.Describe(failure.Position, $"call {Number} ({CallId}) failed: {Reason}"));
        text.Append(Expected is null ? "" : $"\n  expected: {Expected}\n  came:     {Came}");
        Explanation = text.Append(Ladder.Length > 0 ? "\n\n" : "").AppendJoin('\n', Ladder).ToString();
    }

    public long Number { get; }

    public string CallId { get; }

    /// <summary>The column that counts it in the statistics file.</summary>
    public string Cause { get; }

    public string Reason { get; }

    public string Place { get; }

    public string? Expected { get; }

    public string? Came { get; }

    public string[] Ladder { get; }

    public string Explanation { get; }

    public string Summary => Expected is null ? $"{Place}: {Reason}" : $"{Place}: expected {Expected}, and came {Came}";

    // One line, cut where no pair of surrogates is parted.
    private static string Quote(string text)
    {
        string cut = text.Length <= MaxQuoted
            ? text
            : text[..(char.IsLowSurrogate(text[MaxQuoted]) ? MaxQuoted - 1 : MaxQuoted)] + "...";
        return ByteText.Printable(cut.Trim()).Replace("\n", @"\n");
    }
}
