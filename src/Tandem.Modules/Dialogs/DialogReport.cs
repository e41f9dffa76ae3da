using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Dialogs;

/// <summary>A dialog as the commands show it.</summary>
internal static class DialogReport
{
    public static RpcStruct Whole(Dialog dialog, long now)
    {
        RpcStruct report = Summary(dialog, "call-id", now);
        bool hasEnded = dialog.State == DialogState.Deleted;
        report.Add("profiles", new RpcArray(dialog.Profiles.Select(Of)));
        report.Add("variables", new RpcArray((hasEnded ? [] : dialog.Variables.Items.ToArray()).Select(Of)));
        return report;
    }

    /// <summary>A line of <c>dlg.dump_file</c>.</summary>
    public static RpcStruct ForFile(Dialog dialog)
    {
        RpcStruct report = Summary(dialog, "call_id", now: null);
        var profiles = new RpcStruct();
        var variables = new RpcStruct();
        Array.ForEach(dialog.Profiles, membership => profiles.Add(membership.Profile.Name, membership.Value));
        Array.ForEach(dialog.Variables.Items.ToArray(), item => variables.Add(item.Name.ToString(), item.Value));
        report.Add("profiles", profiles);
        report.Add("variables", variables);
        return report;
    }

    /// <param name="fields">The letters of <c>dlg.briefing</c>.</param>
    public static RpcStruct Brief(Dialog dialog, string fields)
    {
        DialogTexts texts = dialog.Texts;
        var report = new RpcStruct { { "h_entry", dialog.Id.Entry }, { "h_id", dialog.Id.Number } };
        foreach (char field in fields)
        {
            (string Name, RpcValue Value)? member = field switch
            {
                'f' => ("from_uri", texts[Side.Caller, LegPart.Uri]),
                't' => ("to_uri", texts[Side.Callee, LegPart.Uri]),
                'c' => ("call-id", texts.CallId),
                'F' => ("from_tag", texts[Side.Caller, LegPart.Tag]),
                'T' => ("to_tag", texts[Side.Callee, LegPart.Tag]),
                'I' => ("init_ts", dialog.CreatedAt),
                'S' => ("start_ts", dialog.AnsweredAt),
                'E' => ("end_ts", dialog.EndedAt),
                's' => ("state", (int)dialog.State),
                _ => null,
            };
            if (member is { } known)
            {
                report.Add(known.Name, known.Value);
            }
        }

        return report;
    }

    private static RpcStruct Summary(Dialog dialog, string callIdName, long? now)
    {
        DialogTexts texts = dialog.Texts;
        var report = new RpcStruct
        {
            { "h_entry", dialog.Id.Entry },
            { "h_id", dialog.Id.Number },
            { "ref", dialog.Holds + (dialog.IsAnswered ? 2 : 0) },
            { callIdName, texts.CallId },
            { "from_uri", texts[Side.Caller, LegPart.Uri] },
            { "to_uri", texts[Side.Callee, LegPart.Uri] },
            { "state", (int)dialog.State },
            { "start_ts", dialog.AnsweredAt },
            { "init_ts", dialog.CreatedAt },
            { "end_ts", dialog.EndedAt },
        };
        if (now is { } moment)
        {
            long end = dialog.EndedAt == 0 ? moment : dialog.EndedAt;
            report.Add("duration", dialog.AnsweredAt == 0 ? 0 : end - dialog.AnsweredAt);
        }

        report.Add("timeout", dialog.IsAnswered ? dialog.ExpiresAt / 1000 : 0);
        report.Add("lifetime", dialog.Lifetime);
        report.Add("dflags", 0);
        report.Add("sflags", dialog.Flags);
        report.Add("iflags", (int)dialog.Properties);
        report.Add("caller", Party(dialog, Side.Caller));
        report.Add("callee", Party(dialog, Side.Callee));
        return report;
    }

    private static RpcStruct Party(Dialog dialog, Side side)
    {
        DialogTexts texts = dialog.Texts;
        RpcValue Part(LegPart part) => texts[side, LegPart.Tag].IsEmpty ? RpcValue.Null : texts[side, part];

        return new RpcStruct
        {
            { "tag", Part(LegPart.Tag) },
            { "contact", Part(LegPart.Contact) },
            { "cseq", DialogVariables.CSeqOf(dialog, side) is { IsText: true } cseq ? cseq.Text : RpcValue.Null },
            { "route_set", Part(LegPart.RouteSet) },
            { "socket", Part(LegPart.Socket) },
        };
    }

    private static RpcValue Of(Membership membership) => membership.Profile.HasValues
        ? new RpcStruct { { membership.Profile.Name, membership.Value } }
        : membership.Profile.Name;

    private static RpcValue Of(VariableList.Entry item) => new RpcStruct { { item.Name.ToString(), item.Value } };
}
