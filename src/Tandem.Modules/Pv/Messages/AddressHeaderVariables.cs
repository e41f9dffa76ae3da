using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>Contact, and the headers that name a further party.</summary>
[Module("pv")]
[FromSender]
internal static class AddressHeaderVariables
{
    /// <summary>The value of the first Contact header.</summary>
    [Variable("ct")]
    [Reads("Contact")]
    public static Value ContactHeader(Run run) => run.TextOf(run.Message.ValueOf(HeaderKind.Contact)).OrNull();

    /// <summary>The URI of the first contact.</summary>
    [Variable("ctu")]
    public static Value ContactUri(Run run) => IsStar(run).IsTrue ? Value.Null : UriOf(run, HeaderKind.Contact);

    /// <summary>1 if Contact is <c>*</c>, else 0.</summary>
    [Variable("cts")]
    public static Value IsStar(Run run) => ContactHeader(run).Text.Span is [(byte)'*'] ? 1 : 0;

    /// <summary>The least <c>expires</c> of the contacts, for which Expires is the default.</summary>
    [Variable("expires(min)")]
    [SafeInSql]
    public static Value LeastExpires(Run run) => Expires(run, Math.Min);

    /// <summary>The greatest <c>expires</c> of the contacts, for which Expires is the default.</summary>
    [Variable("expires(max)")]
    [SafeInSql]
    public static Value GreatestExpires(Run run) => Expires(run, Math.Max);

    /// <summary>The URI in Refer-To.</summary>
    [Variable("rt")]
    [Reads("Refer-To")]
    public static Value ReferredUri(Run run) => UriOf(run, HeaderKind.ReferTo);

    /// <summary>The URI in Remote-Party-ID.</summary>
    [Variable("re")]
    [Reads("Remote-Party-ID")]
    public static Value RemotePartyUri(Run run) => UriOf(run, HeaderKind.RemotePartyId);

    /// <summary>A URI in P-Asserted-Identity.</summary>
    [Variable("ai")]
    [Reads("P-Asserted-Identity")]
    public static Parsed<Variable> AssertedUri(VariableSite site) => Indexed(site, HeaderKind.PAssertedIdentity, Uri);

    /// <summary>A URI in P-Preferred-Identity.</summary>
    [Variable("pu")]
    [Reads("P-Preferred-Identity")]
    public static Parsed<Variable> PreferredUri(VariableSite site) => Indexed(site, HeaderKind.PPreferredIdentity, Uri);

    /// <summary>A user in P-Preferred-Identity.</summary>
    [Variable("pU")]
    public static Parsed<Variable> PreferredUser(VariableSite site) =>
        Indexed(site, HeaderKind.PPreferredIdentity, (run, address) => UriFields.User(run, run.TextOf(address.Uri)));

    /// <summary>A host in P-Preferred-Identity.</summary>
    [Variable("pd")]
    public static Parsed<Variable> PreferredHost(VariableSite site) =>
        Indexed(site, HeaderKind.PPreferredIdentity, (run, address) => UriFields.Host(run.TextOf(address.Uri)));

    /// <summary>A display name in P-Preferred-Identity.</summary>
    [Variable("pn")]
    public static Parsed<Variable> PreferredName(VariableSite site) =>
        Indexed(site, HeaderKind.PPreferredIdentity, (run, address) => run.TextOf(address.Display).OrNull());

    /// <summary>A URI in Diversion.</summary>
    [Variable("di")]
    [Reads("Diversion")]
    public static Parsed<Variable> DivertingUri(VariableSite site) => Indexed(site, HeaderKind.Diversion, Uri);

    /// <summary>The <c>reason</c> of a diversion.</summary>
    [Variable("dir")]
    public static Parsed<Variable> DiversionReason(VariableSite site) =>
        Indexed(site, HeaderKind.Diversion, (run, address) => ParameterOf(run, address, "reason"u8));

    /// <summary>The <c>privacy</c> of a diversion.</summary>
    [Variable("dip")]
    public static Parsed<Variable> DiversionPrivacy(VariableSite site) =>
        Indexed(site, HeaderKind.Diversion, (run, address) => ParameterOf(run, address, "privacy"u8));

    /// <summary>The <c>counter</c> of a diversion.</summary>
    [Variable("dic")]
    [SafeInSql]
    public static Parsed<Variable> DiversionCounter(VariableSite site) =>
        Indexed(site, HeaderKind.Diversion, (run, address) => ParameterOf(run, address, "counter"u8));

    private static ComputedVariable Indexed(VariableSite site, HeaderKind kind, Func<Run, NameAddress, Value> read) =>
        new(machine => read((Run)machine, Address((Run)machine, kind, site.Index.Read(machine))));

    /// <summary>Has no parts if the value is missing or malformed.</summary>
    private static NameAddress Address(Run run, HeaderKind kind, int index)
    {
        Extent value = new HeaderItems(run.Message, kind, splitsLists: true).At(index);
        return NameAddress.TryParse(run.Message.Bytes, value, out NameAddress address) ? address : default;
    }

    private static Value Uri(Run run, NameAddress address) => run.ValueOf(address.Uri);

    private static Value UriOf(Run run, HeaderKind kind) => Uri(run, Address(run, kind, 0));

    private static Value ParameterOf(Run run, NameAddress address, ReadOnlySpan<byte> name) =>
        run.ValueOf(address.FindParameter(run.Message.Bytes, name).ValueOrEmpty);

    private static Value Expires(Run run, Func<long, long, long> pick)
    {
        Message message = run.Message;
        Extent header = message.ValueOf(HeaderKind.Expires);
        Value found = Value.Null;
        foreach (HeaderValue item in message.Values(HeaderKind.Contact))
        {
            bool hasOwn = Contact.TryParse(message.Bytes, item.Value, out Contact contact) && !contact.Expires.IsEmpty;
            if (AsciiText.TryParseNumber(message[hasOwn ? contact.Expires : header], out long seconds))
            {
                found = found.IsNull ? seconds : pick(found.Number, seconds);
            }
        }

        return found.IsNull && AsciiText.TryParseNumber(message[header], out long common) ? common : found;
    }
}
