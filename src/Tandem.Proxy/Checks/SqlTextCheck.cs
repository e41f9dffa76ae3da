using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Proxy.Checks;

/// <summary>Finds a sender's text that stands outside quotes in a query.</summary>
internal sealed class SqlTextCheck(Outline outline, DiagnosticBag diagnostics) : TextWalker<SqlAttribute>(outline)
{
    private static readonly (string Opening, string Closing)[] Enclosures =
        [("'", "'"), ("\"", "\""), ("`", "`"), ("--", "\n"), ("/*", "*/")];

    protected override void Examine(Call call, int argument, Wording[] ways)
    {
        IEnumerable<Mention> senders = ways.SelectMany(Unquoted)
            .OrderBy(sender => sender.Holder.Line)
            .ThenBy(sender => sender.Written, StringComparer.Ordinal);
        foreach (Mention sender in senders)
        {
            bool isDirect = MentionReader.Variables(Outline.Parts(call, argument)).Contains(sender);
            string origin = isDirect ? "" : $"it gets into the query from {sender.Span}\n";
            diagnostics.Warning(
                CheckCodes.UnquotedInQuery,
                $"the sender chooses `{sender.Written}`, which stands outside quotes in the SQL of {call.Name}",
                isDirect ? sender.Span : call.Syntax.Arguments[argument].Span,
                help: origin + "put it in single quotes, or make it a number with {s.int}\n"
                    + "Tandem fails the query if it is no number; Kamailio runs it as SQL");
        }
    }

    private static IEnumerable<Mention> Unquoted(Wording query)
    {
        // A start that is not known may leave a quote open.
        if (query.Pieces.FirstOrDefault(piece => piece.Text != "") is { Text: null, Sender: null })
        {
            yield break;
        }

        string? closing = null;
        foreach (Piece piece in query.Pieces)
        {
            closing = Follow(piece.Text ?? "", closing);
            if (closing is null && piece.Sender is { } sender)
            {
                yield return sender;
            }
        }
    }

    // In LIKE's ESCAPE '\' the backslash stands for itself.
    private static bool NamesEscape(ReadOnlySpan<char> before) =>
        before.EndsWith("escape '", StringComparison.OrdinalIgnoreCase);

    /// <summary>What would close the literal or comment that is open after the text; null if none is.</summary>
    private static string? Follow(string sql, string? closing)
    {
        for (int at = 0; at < sql.Length; at++)
        {
            bool Has(string sign) => sql.AsSpan(at).StartsWith(sign, StringComparison.Ordinal);
            if (closing is null)
            {
                closing = Array.Find(Enclosures, enclosure => Has(enclosure.Opening)).Closing;
            }
            else if (Has(@"\\") || (Has(@"\'") && !NamesEscape(sql.AsSpan(0, at))))
            {
                at++;
            }
            else if (Has(closing))
            {
                closing = null;
            }
        }

        return closing;
    }
}
