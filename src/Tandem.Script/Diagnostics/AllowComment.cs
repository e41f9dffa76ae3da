using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Script.Diagnostics;

/// <summary>Reads <c># tandem: allow T0301, T0305</c>, on a warning's line or alone on the line above.</summary>
internal static partial class AllowComment
{
    public static bool Covers(Diagnostic warning)
    {
        if (warning.Span is not { File: not null } span || span.File.Content.AsSpan().IndexOf("tandem:"u8) < 0)
        {
            return false;
        }

        string own = Encoding.UTF8.GetString(span.File.Line(span.Line));
        string above = Encoding.UTF8.GetString(span.File.Line(span.Line - 1)).TrimStart();
        return Comment().Matches(own).Concat(Comment().Matches(above).Where(comment => comment.Index == 0))
            .Any(comment => comment.Value.Contains(warning.Code, StringComparison.OrdinalIgnoreCase));
    }

    [GeneratedRegex(@"(#|//|/\*)\s*tandem:\s*allow([\s,]+[Tt]\d{4}\b)+")]
    private static partial Regex Comment();
}
