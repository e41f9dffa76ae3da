using Tandem.Modules.Core;

namespace Tandem.Modules.Pv;

/// <summary>The Request-URI as it now is, and as it was received. Both are null if malformed, and in a reply.</summary>
[Module("pv")]
[FromSender]
internal static class RequestUriVariables
{
    /// <summary>The Request-URI.</summary>
    [Variable("ru", "ruri")]
    public static Value Uri(Run run) => run.Message.IsRequest ? run.Target.Uri : Value.Null;

    [Setter("ru")]
    public static bool SetUri(Run run, Value value) => IsText(run, value) && run.SetUri(value.Text);

    /// <summary>The user of the Request-URI.</summary>
    [Variable("rU", "ruri.user")]
    public static Value User(Run run) => UriFields.User(run, Current(run));

    [Setter("rU")]
    public static bool SetUser(Run run, Value value) => UriFunctions.SetUser(run, value.ToText(run.Arena));

    /// <summary>The length of the Request-URI's user.</summary>
    [Variable("rUl")]
    [SafeInSql]
    public static Value UserLength(Run run) => UriFields.UserLength(run, Current(run));

    /// <summary>The host of the Request-URI.</summary>
    [Variable("rd", "ruri.domain")]
    public static Value Host(Run run) => UriFields.Host(Current(run));

    [Setter("rd")]
    public static bool SetHost(Run run, Value value) => IsText(run, value) && UriFunctions.SetHost(run, value.Text);

    /// <summary>The port of the Request-URI, or the default one.</summary>
    [Variable("rp")]
    [SafeInSql]
    public static Value Port(Run run) => UriFields.Port(Current(run));

    [Setter("rp")]
    public static bool SetPort(Run run, Value value) => UriFunctions.SetPort(run, value.ToText(run.Arena));

    /// <summary>The transport of the Request-URI, or UDP.</summary>
    [Variable("rP")]
    public static Value Transport(Run run) => UriFields.Transport(Current(run));

    /// <summary>The scheme of the Request-URI. With <c>user=phone</c> it counts as <c>tel</c>.</summary>
    [Variable("rz")]
    public static Value Scheme(Run run)
    {
        if (!run.Message.IsRequest || !run.TryParseUri(out SipUri uri))
        {
            return Value.Null;
        }

        ReadOnlySpan<byte> name = run.Settings.Interpret(uri) switch
        {
            { Scheme: UriScheme.Urn } => "urn"u8,
            { IsPhone: true } => uri.IsSecure ? "tels"u8 : "tel"u8,
            _ => uri.IsSecure ? "sips"u8 : "sip"u8,
        };
        return run.Arena.Copy(name, Origin.Script);
    }

    /// <summary>The Request-URI that was received.</summary>
    [Variable("ou", "ouri")]
    public static Value OriginalUri(Run run) => UriFields.Whole(Original(run));

    /// <summary>The user of the received Request-URI.</summary>
    [Variable("oU")]
    public static Value OriginalUser(Run run) => UriFields.User(run, Original(run));

    /// <summary>The length of the received Request-URI's user.</summary>
    [Variable("oUl")]
    [SafeInSql]
    public static Value OriginalUserLength(Run run) => UriFields.UserLength(run, Original(run));

    /// <summary>The host of the received Request-URI.</summary>
    [Variable("od")]
    public static Value OriginalHost(Run run) => UriFields.Host(Original(run));

    /// <summary>The port of the received Request-URI, or the default one.</summary>
    [Variable("op")]
    [SafeInSql]
    public static Value OriginalPort(Run run) => UriFields.Port(Original(run));

    /// <summary>The transport of the received Request-URI, or UDP.</summary>
    [Variable("oP")]
    public static Value OriginalTransport(Run run) => UriFields.Transport(Original(run));

    private static Text Current(Run run) => run.Message.IsRequest ? run.Target.Uri : Text.Empty;

    private static Text Original(Run run) => run.TextOf(run.Message.RequestUri);

    private static bool IsText(Run run, Value value)
    {
        if (!value.IsText)
        {
            run.Error($"a URI or a host is text, and cannot be {value}");
        }

        return value.IsText;
    }
}
