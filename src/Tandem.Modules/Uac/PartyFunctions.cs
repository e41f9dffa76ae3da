using Tandem.Modules.Rr;
using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;

namespace Tandem.Modules.Uac;

/// <summary>Changes From and To so that each party of a dialog goes on seeing its own.</summary>
[Module("uac")]
internal sealed class PartyFunctions(Scope scope, RestoreSettings settings, DialogRestoration dialogs) : Module
{
    private RecordRouting? _recording;
    private RrSettings? _rr;

    public override void Validate()
    {
        if (settings.Mode == RestoreMode.None)
        {
            return;
        }

        scope.Modules.Require<TransactionLayer>().Events.ReplyIn += ReplyRestoration.OnReply;
        _recording = scope.Modules.Require<RecordRouting>();
        _rr = scope.Modules.Require<RrSettings>();
        if (settings.Mode != RestoreMode.Auto)
        {
            return;
        }

        if (!_rr.WritesFromTag)
        {
            throw new ConfigException(
                "restore_mode `auto` needs rr's append_fromtag", "set that to 1, or restore_mode to \"none\"");
        }

        scope.Modules.Require<LooseRouting>().OwnRouteFound.Add(RestoreBoth);
    }

    /// <summary>
    /// Changes From. With one argument that is the URI. With two, the first is the display name, which must bring any
    /// quotes and is removed if empty, and an empty second leaves the URI alone.
    /// </summary>
    [Function("uac_replace_from", Routes.Request | Routes.Branch)]
    [Edits("From/uri")]
    public int ReplaceFrom(Run run, Text displayOrUri, Text? uri = null) =>
        Replace(run, settings.From, uri is null ? null : displayOrUri, uri ?? displayOrUri);

    /// <summary>The same for To.</summary>
    [Function("uac_replace_to", Routes.Request | Routes.Branch)]
    [Edits("To/uri")]
    public int ReplaceTo(Run run, Text displayOrUri, Text? uri = null) =>
        Replace(run, settings.To, uri is null ? null : displayOrUri, uri ?? displayOrUri);

    /// <summary>After <c>loose_route()</c>, applies the dialog's change of From to a later request.</summary>
    [Function("uac_restore_from", Routes.Request)]
    public bool RestoreFrom(Run run) => Restore(run, settings.From) is not null;

    /// <summary>The same for To.</summary>
    [Function("uac_restore_to", Routes.Request)]
    public bool RestoreTo(Run run) => Restore(run, settings.To) is not null;

    private int Replace(Run run, PartyHeader header, Text? display, Text uri)
    {
        if (!run.Message.IsRequest)
        {
            return run.Fail($"{header.Kind} can be replaced only in a request");
        }

        if (settings.Mode == RestoreMode.Auto && !uri.IsEmpty && !run.Message.ToTag.IsEmpty)
        {
            return run.Fail($"with restore_mode `auto`, the URI of {header.Kind} cannot be replaced within a dialog");
        }

        if (!HeaderGuard.Admits(run, uri)
            || (display is { } name && !header.Party.SetName(run, name.IsEmpty ? Value.Null : name))
            || (!uri.IsEmpty && !header.Party.SetUri(run, uri)))
        {
            return -1;
        }

        if (uri.IsEmpty || settings.Mode == RestoreMode.None)
        {
            return 1;
        }

        if (!_rr!.WritesFromTag)
        {
            return run.Fail($"{header.Kind} cannot be restored without rr's append_fromtag");
        }

        ReplyRestoration.Arm(run, header);
        if (dialogs.TryStore(run, header, display ?? default, uri))
        {
            return 1;
        }

        Text difference = UriDifference.Write(run.TextOf(header.Party.Read(run).Uri), uri, settings.Password);
        TextBuilder parameter = run.Arena.NewText().Append(';').Append(header.Parameter).Append('=').Append(difference);
        return _recording!.AddParameters(run, parameter.Finish()) ? 1 : -1;
    }

    private ValueTask<bool> RestoreBoth(Run run)
    {
        foreach (PartyHeader header in (ReadOnlySpan<PartyHeader>)[settings.From, settings.To])
        {
            if (Restore(run, header) is { } changed)
            {
                ReplyRestoration.Arm(run, changed);
            }
        }

        return new(true);
    }

    /// <summary>Gives the header that was changed, which in a request from the callee is the opposite one.</summary>
    private PartyHeader? Restore(Run run, PartyHeader header)
    {
        // Of several changes of one header, the last is the one that was sent.
        Extent difference = default;
        foreach (Parameter parameter in new ParameterList(run.Message.Bytes, RouteParameters.Find(run)))
        {
            bool isOurs = AsciiText.EqualsIgnoreCase(run.Message[parameter.Name], header.Parameter.Span);
            difference = isOurs ? parameter.Value : difference;
        }

        if (difference.IsEmpty)
        {
            return null;
        }

        PartyHeader target = RouteParameters.IsUpstream(run) ? settings.Opposite(header) : header;
        Text present = run.TextOf(target.Party.Read(run).Uri);
        if (UriDifference.Apply(run.Message[difference], present, settings.Password) is not { } uri)
        {
            run.Complain(LogLevel.Warning, $"{target.Kind} stays as it is: `{header.Parameter}` does not fit its URI");
            return null;
        }

        run.Note($"{target.Kind} becomes {uri}");
        return target.Party.SetUri(run, uri) ? target : null;
    }
}
