using Tandem.Modules.Tm;
using Tandem.Modules.Uac;
using Tandem.Script.Binding;

namespace Tandem.Modules.RtJson;

/// <summary>Gives a branch what its route holds besides the destination.</summary>
[Module("rtjson")]
internal sealed class BranchUpdate(RtJsonModule settings, Scope scope)
{
    private readonly PartyFunctions? _parties = scope.Modules.Find<PartyFunctions>();

    /// <summary>
    /// Sets the timers and headers of the route that a serial routing has come to. From and To need <c>uac</c>.
    /// </summary>
    [Function("rtjson_update_branch", Routes.Request | Routes.Branch)]
    public bool Update(Run run)
    {
        if (RoutingPlan.Load(run, settings.XavpName) is not { IsSerial: true } plan
            || plan.At(plan.Used - 1) is not { } route)
        {
            return false;
        }

        if (run.Program.Transactions is not null)
        {
            int invite = int.CreateSaturating(route["fr_inv_timer"u8].Number);
            OptionFunctions.SetTimeouts(run, invite, other: int.CreateSaturating(route["fr_timer"u8].Number));
        }

        RouteEntry headers = route["headers"u8];
        bool arePartiesSet = _parties is null
            || (Replace(run, headers["from"u8], _parties.ReplaceFrom) & Replace(run, headers["to"u8], _parties.ReplaceTo));
        return AddHeaders(run, headers["extra"u8].Text, plan.IsSenders) && arePartiesSet;
    }

    // What is empty stays as it is, where uac_replace_from() would remove an empty display name.
    private static bool Replace(Run run, RouteEntry party, Func<Run, Text, Text?, int> replace)
    {
        (Text display, Text uri) = (party["display"u8].Text, party["uri"u8].Text);
        return display.IsEmpty ? uri.IsEmpty || replace(run, uri, null) > 0 : replace(run, display, uri) > 0;
    }

    private static bool AddHeaders(Run run, Text lines, bool isSenders)
    {
        if (lines.IsEmpty)
        {
            return true;
        }

        if (!isSenders && !HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        ReadOnlySpan<byte> bytes = lines.Span;
        if (bytes[0] is (byte)'\r' or (byte)'\n' || bytes.IndexOf("\n\r"u8) >= 0 || bytes.IndexOf("\n\n"u8) >= 0)
        {
            run.Error("a route's extra headers cannot hold an empty line");
            return false;
        }

        // Without a last line end, Kamailio would run them into the body.
        Text whole = bytes[^1] == '\n' ? lines : run.Arena.NewText().Append(lines).Append("\r\n"u8).Finish();
        run.Edits.Insert(run.Message.HeadersEnd, whole.Span);
        return true;
    }
}
