using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>A format that is known only at run time.</summary>
internal static class LateFormat
{
    /// <summary>Fills in the variables that a text names. False, with a line in the log, if it is malformed.</summary>
    /// <param name="leastTrusted">In a piece that is trusted less than this, a <c>$</c> is only text.</param>
    public static bool TryEvaluate(Run run, Text format, Origin leastTrusted, out Value result)
    {
        TextBuilder template = run.Arena.NewText();
        for (int at = 0; at < format.Length;)
        {
            Text piece = format.PieceAt(at);
            at += piece.Length;
            while (piece.Origin > leastTrusted && piece.Span.IndexOf((byte)'$') is >= 0 and int dollar)
            {
                template.Append(piece[..(dollar + 1)]).Append(piece.Slice(dollar, 1));
                piece = piece[(dollar + 1)..];
            }

            template.Append(piece);
        }

        if (!Format.Parse(template.Finish(), run.Scope).TryGet(out Format? parsed, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            result = Value.Null;
            return false;
        }

        result = parsed.Evaluate(run);
        return true;
    }
}
