using Tandem.Script.Variables;

namespace Tandem.Modules.Permissions;

/// <summary>Checks pairs of URIs. A pair passes if the allow file has it or the deny file has not.</summary>
[Module("permissions")]
internal sealed class RuleFunctions(PermissionsSettings settings, RuleFiles files)
{
    private const Routes Requests = Routes.Request | Routes.Failure;

    /// <summary>Checks the From URI with each branch, as <c>sip:user@host</c>, against the default files.</summary>
    [Function("allow_routing")]
    public bool AllowRouting(Run run) => AllowRouting(run, files.Default);

    /// <summary>The same against the files that a base name and the two suffixes make.</summary>
    [Function("allow_routing")]
    public bool AllowRouting(Run run, [Literal] RulePair basename)
    {
        if (basename.IsEmpty)
        {
            return true;
        }

        if (!TryGetFrom(run, out Text from) || !AllowsBranch(run, basename, from, run.Target.Uri))
        {
            return false;
        }

        for (int i = 0; settings.ChecksAllBranches && i < run.Branches.Count; i++)
        {
            if (!AllowsBranch(run, basename, from, run.Branches[i].Uri))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The same against two files.</summary>
    [Function("allow_routing")]
    public bool AllowRouting(Run run, [Literal] RuleFile allowFile, [Literal] RuleFile denyFile) =>
        AllowRouting(run, new RulePair(allowFile, denyFile));

    /// <summary>Checks the To URI with each Contact, as <c>sip:user@host</c>.</summary>
    [Function("allow_register", Requests)]
    public static bool AllowRegister(Run run, [Literal] RulePair basename) =>
        AllowsContacts(run, basename, keepsPort: false);

    /// <summary>The same against two files.</summary>
    [Function("allow_register", Requests)]
    public static bool AllowRegister(Run run, [Literal] RuleFile allowFile, [Literal] RuleFile denyFile) =>
        AllowRegister(run, new RulePair(allowFile, denyFile));

    /// <summary>As <c>allow_register</c>, but a Contact that has a port keeps it.</summary>
    [Function("allow_register_include_port", Requests)]
    public static bool AllowRegisterWithPort(Run run, [Literal] RulePair basename) =>
        AllowsContacts(run, basename, keepsPort: true);

    /// <summary>The same against two files.</summary>
    [Function("allow_register_include_port", Requests)]
    public static bool AllowRegisterWithPort(Run run, [Literal] RuleFile allowFile, [Literal] RuleFile denyFile) =>
        AllowRegisterWithPort(run, new RulePair(allowFile, denyFile));

    /// <summary>Checks the From URI with the whole text of a variable.</summary>
    [Function("allow_uri", Requests)]
    public static bool AllowUri(Run run, [Literal] RulePair basename, Variable uri) =>
        basename.IsEmpty || AllowsUri(run, basename, uri.Evaluate(run));

    /// <summary>Checks the From URI with the URI in Refer-To.</summary>
    [Function("allow_refer_to", Requests)]
    public static bool AllowReferTo(Run run, [Literal] RulePair basename)
    {
        Message message = run.Message;
        bool isRead = NameAddress.TryParse(message.Bytes, message.ValueOf(HeaderKind.ReferTo), out NameAddress target);
        return basename.IsEmpty || AllowsUri(run, basename, isRead ? run.ValueOf(target.Uri) : Value.Null);
    }

    /// <summary>The same against two files.</summary>
    [Function("allow_refer_to", Requests)]
    public static bool AllowReferTo(Run run, [Literal] RuleFile allowFile, [Literal] RuleFile denyFile) =>
        AllowReferTo(run, new RulePair(allowFile, denyFile));

    private static bool AllowsUri(Run run, RulePair rules, Value uri)
    {
        if (uri.IsNull)
        {
            return Refuse(run, "there is no URI to check");
        }

        return TryGetFrom(run, out Text from) && rules.Allows(run, from, uri.ToText(run.Arena).Span);
    }

    private static bool AllowsBranch(Run run, RulePair rules, Text from, Text branch)
    {
        if (!SipUri.TryParse(branch.Span, out SipUri uri))
        {
            return Refuse(run, $"`{branch}` is not a URI");
        }

        // Here Kamailio keeps the @ of a URI that has no user (own/permissions/uris-without-a-user.flow).
        TextBuilder text = run.Arena.NewText().Append("sip:"u8).Append(uri.Subscriber.Of(branch.Span)).Append('@');
        return Allows(run, rules, from, text.Append(uri.Host.Of(branch.Span)));
    }

    private static bool AllowsContacts(Run run, RulePair rules, bool keepsPort)
    {
        if (rules.IsEmpty)
        {
            return true;
        }

        Message message = run.Message;
        if (!message.TryGetTo(out NameAddress to))
        {
            return Refuse(run, "the request has no valid To");
        }

        foreach (HeaderValue value in message.Values(HeaderKind.Contact))
        {
            if (message[value.Value] is not [(byte)'*']
                && !AllowsContact(run, rules, run.TextOf(to.Uri), value.Value, keepsPort))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AllowsContact(Run run, RulePair rules, Text to, Extent value, bool keepsPort)
    {
        Message message = run.Message;
        if (!Contact.TryParse(message.Bytes, value, out Contact contact)
            || !SipUri.TryParse(message.Bytes, contact.Uri, out SipUri uri))
        {
            return Refuse(run, $"`{run.TextOf(value)}` is not a valid Contact");
        }

        TextBuilder text = run.Arena.NewText().Append("sip:"u8);
        if (!uri.Subscriber.IsEmpty)
        {
            text.Append(message[uri.Subscriber]).Append('@');
        }

        return Allows(run, rules, to, text.Append(message[keepsPort ? uri.HostPort : uri.Host]));
    }

    private static bool Allows(Run run, RulePair rules, Text party, TextBuilder target)
    {
        bool isAllowed = rules.Allows(run, party, target.Written);
        target.Discard();
        return isAllowed;
    }

    private static bool TryGetFrom(Run run, out Text uri)
    {
        bool isRead = run.Message.TryGetFrom(out NameAddress from);
        uri = run.TextOf(from.Uri);
        return isRead || Refuse(run, "the request has no valid From");
    }

    private static bool Refuse(Run run, string reason)
    {
        run.Error(reason);
        return false;
    }
}
