using System.Text;
using Tandem.Patterns;

namespace Tandem.PlugIns;

internal sealed class PlugInPattern(Pattern pattern) : Sdk.Pattern
{
    public override bool IsMatch(string text) => pattern.IsMatch(Encoding.UTF8.GetBytes(text));

    public override IReadOnlyList<string>? Match(string text)
    {
        byte[] subject = Encoding.UTF8.GetBytes(text);
        var captures = new Capture[pattern.GroupCount + 1];
        return pattern.Match(subject, 0, captures)
            ? [.. captures.Select(capture => Encoding.UTF8.GetString(capture.Slice(subject)))]
            : null;
    }
}
