namespace Tandem.Modules.Pv;

/// <summary>From and To. An assignment changes the message that is sent, not what the script reads.</summary>
[Module("pv")]
[FromSender]
internal static class PartyVariables
{
    /// <summary>The URI in From.</summary>
    [Variable("fu", "from")]
    [Reads("From/uri", IsEditedBySetter = true)]
    public static Value FromUri(Run run) => run.ValueOf(Party.From.Read(run).Uri);

    [Setter("fu")]
    public static bool SetFromUri(Run run, Value value) => Party.From.SetUri(run, value);

    /// <summary>The user in From.</summary>
    [Variable("fU", "from.user")]
    [Reads("From/uri/user", IsEditedBySetter = true)]
    public static Value FromUser(Run run) => UriFields.User(run, FromUri(run).Text);

    [Setter("fU")]
    public static bool SetFromUser(Run run, Value value) => Party.From.SetUser(run, value);

    /// <summary>The length of the user in From.</summary>
    [Variable("fUl")]
    [SafeInSql]
    [Reads("From/uri/user")]
    public static Value FromUserLength(Run run) => UriFields.UserLength(run, FromUri(run).Text);

    /// <summary>The host in From.</summary>
    [Variable("fd", "from.domain")]
    [Reads("From/uri/host", IsEditedBySetter = true)]
    public static Value FromHost(Run run) => UriFields.Host(FromUri(run).Text);

    [Setter("fd")]
    public static bool SetFromHost(Run run, Value value) => Party.From.SetHost(run, value);

    /// <summary>The display name in From, with any quotes.</summary>
    [Variable("fn")]
    [Reads("From/name", IsEditedBySetter = true)]
    public static Value FromName(Run run) => run.TextOf(Party.From.Read(run).Display).OrNull();

    [Setter("fn")]
    public static bool SetFromName(Run run, Value value) => Party.From.SetName(run, value);

    /// <summary>The tag in From.</summary>
    [Variable("ft")]
    public static Value FromTag(Run run) => run.TextOf(run.Message.FromTag).OrNull();

    /// <summary>The URI in To.</summary>
    [Variable("tu", "to")]
    [Reads("To/uri", IsEditedBySetter = true)]
    public static Value ToUri(Run run) => run.ValueOf(Party.To.Read(run).Uri);

    [Setter("tu")]
    public static bool SetToUri(Run run, Value value) => Party.To.SetUri(run, value);

    /// <summary>The user in To.</summary>
    [Variable("tU", "to.user")]
    [Reads("To/uri/user", IsEditedBySetter = true)]
    public static Value ToUser(Run run) => UriFields.User(run, ToUri(run).Text);

    [Setter("tU")]
    public static bool SetToUser(Run run, Value value) => Party.To.SetUser(run, value);

    /// <summary>The length of the user in To.</summary>
    [Variable("tUl")]
    [SafeInSql]
    [Reads("To/uri/user")]
    public static Value ToUserLength(Run run) => UriFields.UserLength(run, ToUri(run).Text);

    /// <summary>The host in To.</summary>
    [Variable("td", "to.domain")]
    [Reads("To/uri/host", IsEditedBySetter = true)]
    public static Value ToHost(Run run) => UriFields.Host(ToUri(run).Text);

    [Setter("td")]
    public static bool SetToHost(Run run, Value value) => Party.To.SetHost(run, value);

    /// <summary>The display name in To, with any quotes.</summary>
    [Variable("tn")]
    [Reads("To/name", IsEditedBySetter = true)]
    public static Value ToName(Run run) => run.TextOf(Party.To.Read(run).Display).OrNull();

    [Setter("tn")]
    public static bool SetToName(Run run, Value value) => Party.To.SetName(run, value);

    /// <summary>The tag in To.</summary>
    [Variable("tt")]
    public static Value ToTag(Run run) => run.TextOf(run.Message.ToTag).OrNull();

    /// <summary>1 if To has a tag, else 0.</summary>
    [Variable("tts")]
    public static Value HasToTag(Run run) => run.Message.ToTag.IsEmpty ? 0 : 1;
}
