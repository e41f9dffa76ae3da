namespace Tandem.Modules.PvHeaders;

/// <summary>
/// The parts of the collected From and To. They are applied only to a request, but not to ACK, BYE or PRACK, and the
/// tag stays.
/// </summary>
[Module("pv_headers")]
[FromSender]
internal sealed class PartyVariables(HeaderCollections collections)
{
    /// <summary>The URI of From. Assign it a URI, or <c>name &lt;uri&gt;</c> to replace both.</summary>
    [Variable("x_fu")]
    public Value FromUri(Run run) => Read(run, CollectedParty.From).Uri;

    [Setter("x_fu")]
    public bool SetFromUri(Run run, Value value) => Write(run, CollectedParty.From, PartyEdits.WithAddress, value);

    /// <summary>The user in the URI of From.</summary>
    [Variable("x_fU")]
    public Value FromUser(Run run) => Read(run, CollectedParty.From).UserIn(run);

    [Setter("x_fU")]
    public bool SetFromUser(Run run, Value value) => Write(run, CollectedParty.From, PartyEdits.WithUser, value);

    /// <summary>The host in the URI of From.</summary>
    [Variable("x_fd")]
    public Value FromHost(Run run) => Read(run, CollectedParty.From).Host;

    [Setter("x_fd")]
    public bool SetFromHost(Run run, Value value) => Write(run, CollectedParty.From, PartyEdits.WithHost, value);

    /// <summary>The display name of From, with its quotes if it has any.</summary>
    [Variable("x_fn")]
    public Value FromName(Run run) => Read(run, CollectedParty.From).Name;

    [Setter("x_fn")]
    public bool SetFromName(Run run, Value value) => Write(run, CollectedParty.From, PartyEdits.WithName, value);

    /// <summary>The tag of From.</summary>
    [Variable("x_ft")]
    public Value FromTag(Run run) => Read(run, CollectedParty.From).Tag;

    /// <summary>The URI of To. Assign it a URI, or <c>name &lt;uri&gt;</c> to replace both.</summary>
    [Variable("x_tu")]
    public Value ToUri(Run run) => Read(run, CollectedParty.To).Uri;

    [Setter("x_tu")]
    public bool SetToUri(Run run, Value value) => Write(run, CollectedParty.To, PartyEdits.WithAddress, value);

    /// <summary>The user in the URI of To.</summary>
    [Variable("x_tU")]
    public Value ToUser(Run run) => Read(run, CollectedParty.To).UserIn(run);

    [Setter("x_tU")]
    public bool SetToUser(Run run, Value value) => Write(run, CollectedParty.To, PartyEdits.WithUser, value);

    /// <summary>The host in the URI of To.</summary>
    [Variable("x_td")]
    public Value ToHost(Run run) => Read(run, CollectedParty.To).Host;

    [Setter("x_td")]
    public bool SetToHost(Run run, Value value) => Write(run, CollectedParty.To, PartyEdits.WithHost, value);

    /// <summary>The display name of To, with its quotes if it has any.</summary>
    [Variable("x_tn")]
    public Value ToName(Run run) => Read(run, CollectedParty.To).Name;

    [Setter("x_tn")]
    public bool SetToName(Run run, Value value) => Write(run, CollectedParty.To, PartyEdits.WithName, value);

    /// <summary>The tag of To.</summary>
    [Variable("x_tt")]
    public Value ToTag(Run run) => Read(run, CollectedParty.To).Tag;

    private PartyValue Read(Run run, CollectedParty party) => party.Read(collections.Find(run));

    private bool Write(Run run, CollectedParty party, Func<Run, PartyValue, Text, Text?> edit, Value assigned)
    {
        PartyValue old = Read(run, party);
        if (!old.IsValid)
        {
            run.Error($"no valid {party.Name} header is collected");
            return false;
        }

        if (!AssignedValue.TryRead(run, assigned, out Value value) || !HeaderGuard.Admits(run, value.Text))
        {
            return false;
        }

        if (edit(run, old, value.Text) is not { } edited)
        {
            run.Error($"`{value.Text}` cannot be that part of {party.Name}");
            return false;
        }

        return collections.Open(run).Set(party.Name, 0, edited);
    }
}
