using System.Text.RegularExpressions;

namespace Tandem.Testing.Replay;

/// <summary>
/// The Via branches and To tags that each server made up for one transaction, and which of Tandem's stands for which
/// of Kamailio's.
/// </summary>
internal sealed partial class OwnValues
{
    private const int MaxValues = 4 * Exchange.MaxItems;

    private readonly List<string> _given = [];
    private readonly List<(string Captured, string Replayed, string ConnectionId)> _twins = [];

    public int Size => 2 * (_given.Sum(value => value.Length) + _twins.Sum(twin => twin.Captured.Length));

    /// <summary>A branch, and the number of the connection that the server notes after its own.</summary>
    [GeneratedRegex(@"(?<=;branch=)([^;,\s]+)(;i=[0-9a-f]+(?![^;,\s]))?")]
    public static partial Regex Branch();

    /// <summary>What came in is not the server's own. The branches of a reply are only echoed.</summary>
    public void NoteGiven(WireMessage input)
    {
        foreach (string value in input.IsRequest ? [.. input.Branches, input.ToTag] : (List<string>)[input.ToTag])
        {
            if (value is not "" && !_given.Contains(value))
            {
                _given.RemoveRange(0, _given.Count < MaxValues ? 0 : 1);
                _given.Add(value);
            }
        }
    }

    public bool IsOwn(string value) =>
        !_given.Contains(value) || _twins.Exists(twin => twin.Captured == value || twin.Replayed == value);

    public string? TwinOf(string captured) => _twins.FindLast(twin => twin.Captured == captured).Replayed;

    /// <summary>Two messages were found to be twins.</summary>
    public void Learn(WireMessage captured, WireMessage replayed)
    {
        if (!captured.IsRequest)
        {
            Add(captured.ToTag, replayed.ToTag, "");
            return;
        }

        // A request that passes the server twice has more than one Via of its own.
        foreach ((Match one, Match other) in Branch().Matches(captured.Text).Zip(Branch().Matches(replayed.Text)))
        {
            Add(one.Groups[1].Value, other.Groups[1].Value, other.Groups[2].Value);
        }
    }

    /// <summary>What was sent to Kamailio, as it would have been sent to Tandem. Null if that is the same.</summary>
    public string? Translate(WireMessage input)
    {
        if (!_twins.Exists(twin => twin.Captured == input.ToTag || input.Branches.Contains(twin.Captured)))
        {
            return null;
        }

        string text = input.Text;
        int end = MessageForm.EndOfHeaders(text);
        string headers = Branch().Replace(text[..end], found =>
            _twins.FindLast(twin => twin.Captured == found.Groups[1].Value) is (not null, var branch, var connection)
                ? branch + connection
                : found.Value);
        if (input.IsRequest && TwinOf(input.ToTag) is { } tag)
        {
            headers = headers.Replace($"={input.ToTag}", $"={tag}", StringComparison.Ordinal);
        }

        return headers + text[end..];
    }

    private void Add(string captured, string replayed, string connectionId)
    {
        if (captured is not "" && replayed is not "" && IsOwn(captured) && TwinOf(captured) is null)
        {
            _twins.RemoveRange(0, _twins.Count < MaxValues ? 0 : 1);
            _twins.Add((captured, replayed, connectionId));
        }
    }
}
