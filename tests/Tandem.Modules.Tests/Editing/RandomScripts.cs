using CsCheck;

namespace Tandem.Modules.Tests.Editing;

internal sealed record Statement(Routes Route, string Text);

/// <summary>
/// Makes statements that each leave a message in form by themselves, and often edit the same bytes. Some try to write
/// <c>$var(hostile)</c>, which is to hold a line end from the message.
/// </summary>
internal static class RandomScripts
{
    private static readonly Gen<string> Index = Gen.OneOf("", "[1]", "[2]", "[3]", "[-1]");
    private static readonly Gen<string> AnyIndex = Gen.OneOf<string>(Index, Gen.Const("[*]"));
    private static readonly Gen<string> Option = Gen.OneOf("timer", "path", "gruu", "$var(hostile)");
    private static readonly Gen<string> Address = Gen.OneOf("<sip:new@n.test>", "N <sip:n.test>;p=3", "sip:n.test");
    private static readonly Gen<string> AddressList = Gen.OneOf("Contact", "X-Hop", "Route");
    private static readonly Gen<string> Party = Gen.OneOf("From", "To");
    private static readonly Gen<string> HasAddress = Gen.OneOf<string>(AddressList, Party);
    private static readonly Gen<string> Writing = Gen.OneOf("append", "insert", "assign");
    private static readonly Gen<string> Spare = Gen.OneOf("Contact", "X-Hop", "k", "Subject", "Authorization", "Route");
    private static readonly Gen<string> Parameter = Gen.OneOf("p", "q");
    private static readonly Gen<string> ParameterValue = Gen.OneOf("7", "", "\\\"a, b\\\"", "$var(hostile)");
    private static readonly Gen<string> HasParameters = Gen.OneOf<string>(AddressList, Party, Gen.OneOf("k", "Via"));

    private static readonly Gen<string> OnValues = Gen.OneOf<string>(
        Fill("{0}_hf_value(\"Supported\", \"{1}\");", Gen.OneOf("include", "exclude", "append", "assign"), Option),
        Fill("{0}_hf_value(\"{1}{2}\", \"{3}\");", Writing, AddressList, Index, Address),
        Fill("assign_hf_value{0}(\"{1}\", \"{2}\");", Gen.OneOf("", "2"), HasAddress, Address),
        Fill("remove_hf_value(\"{0}{1}\");", Gen.OneOf<string>(AddressList, Gen.Const("k")), AnyIndex),
        Fill("remove_hf_value2(\"{0}{1}\");", Spare, AnyIndex),
        Fill("remove_hf_value(\"{0}{1}.{2}\");", HasParameters, AnyIndex, Parameter),
        Fill("assign_hf_value(\"{0}{1}.{2}\", \"{3}\");", HasParameters, AnyIndex, Parameter, ParameterValue),
        Fill("remove_hf_value2(\"Authorization{0}.{1}\");", AnyIndex, Parameter),
        Fill("assign_hf_value2(\"Authorization{0}.{1}\", \"{2}\");", AnyIndex, Parameter, ParameterValue),
        Gen.Const("assign_hf_value2(\"Authorization\", \"Digest q=1, p=1\");"));

    private static readonly Gen<string> OnParties = Gen.OneOf<string>(
        Fill("${0}U = {1};", Gen.OneOf("f", "t"), Gen.OneOf("\"carol\"", "$null", "$var(hostile)")),
        Fill("${0}d = \"other.test\";", Gen.OneOf("f", "t")),
        Fill("${0}u = \"sip:{1}new.test\";", Gen.OneOf("f", "t"), Gen.OneOf("", "dave@")),
        Fill("${0}n = {1};", Gen.OneOf("f", "t"), Gen.OneOf("\"Eve\"", "\"\\\"E, <F>\\\"\"", "$null", "$var(hostile)")),
        Fill("subst_hf(\"{0}\", \"/{1}/\", \"a\");", Party, Gen.OneOf("alice@/zed@", "^[^\\r]*/<sip:zed.test>")));

    private static readonly Gen<string> OnHeaders = Gen.OneOf<string>(
        Fill("{0}_hf(\"X-New: {1}\\r\\n\", \"{2}\");", Gen.OneOf("append", "insert"), Option, Spare),
        Fill("remove_hf(\"{0}\");", Gen.OneOf<string>(Spare, Gen.OneOf("Content-Length", "Content-Type"))),
        Fill("remove_hf_idx(\"{0}\", {1});", Spare, Gen.OneOf("0", "1")),
        Fill("subst_hf(\"Supported\", \"/{0}/{1}/\", \"a\");", Gen.OneOf("timer", "path"), Option),
        Fill(
            "hf_iterator_start(\"i\"); while (hf_iterator_next(\"i\")) "
                + "{{ if ($hfitname(i) == \"{0}\") hf_iterator_{1}; }}",
            Spare,
            Gen.OneOf("rm(\"i\")", "append(\"i\", \"X-A: 1\\r\\n\")", "insert(\"i\", \"X-I: $var(hostile)\\r\\n\")")),
        Gen.OneOf(
            "via_param_rm(\"p\", 1);",
            "search_append(\"tag=a1\", \";z=1\");",
            "subst('/^Contact:[^\\r\\n]*>\\r$/Contact: <sip:whole.test>\\r/');",
            "subst_hf(\"Supported\", \"/(.|\\n)+/one, two/\", \"f\");",
            "subst('/^X-Hop:(.*)$/X-Hop: <sip:front.test>,\\1/');",
            "subst('/^(From:.*);tag=/\\1;y=1;tag=/');",
            "keep_hf(\"^X-\");",
            "subst('/^Subject: lunch/Subject: dinner/');",
            "replace_all(\"lunch\", \"a late dinner\");",
            "append_hf(\"Content-Length: 99\\r\\n\");",
            "assign_hf_value(\"Content-Length\", \"98\");",
            "msg_changed_route(\"LOOK\");"));

    private static readonly Gen<string> OnBody = Gen.OneOf<string>(
        Fill(
            "bl_iterator_start(\"b\"); while (bl_iterator_next(\"b\")) {{ bl_iterator_{0}; }}",
            Gen.OneOf("rm(\"b\")", "append(\"b\", \"a=1\\r\\n\")", "insert(\"b\", \"$var(hostile)\")")),
        Gen.OneOf(
            "remove_body();",
            "set_body(\"new\", \"text/html\");",
            "set_body(\"other\", \"text/plain\");",
            "set_body_multipart();",
            "remove_body_part(\"text/plain\");",
            "filter_body(\"text/plain\");",
            "append_body_part(\"part\", \"text/html\");",
            "replace_body(\"lunch\", \"\");",
            "subst_body('/[a-z]+/<&>/g');",
            "search_append_body(\"lunch\", \" time\");"));

    private static readonly Gen<string> Anywhere =
        Gen.Frequency((5, OnValues), (3, OnParties), (2, OnHeaders), (1, OnBody));

    private static readonly Gen<string> OnRequests = Gen.Frequency(
        (12, Anywhere),
        (1, Gen.Const("msg_apply_changes();")),
        (1, Gen.OneOf("loose_route();", "record_route();", "force_rport();", "maxfwd_process(9);", "t_newtran();")));

    private static readonly Gen<string> OnReplies = Gen.Frequency(
        (8, Anywhere),
        (1, Gen.OneOf("msg_apply_changes();", "change_reply_status(202, \"Fine\");", "remove_hf_value(\"Via[3]\");")));

    /// <summary>Statements for all the routes that one call passes.</summary>
    public static Gen<Statement[]> Calls { get; } = Gen.Frequency(
        (4, In(Routes.Request, OnRequests)),
        (1, In(Routes.Branch, Anywhere)),
        (1, In(Routes.Failure, Anywhere)),
        (2, In(Routes.Reply, OnReplies))).Array[1, 40];

    private static Gen<Statement> In(Routes route, Gen<string> texts) =>
        texts.Select(text => new Statement(route, text));

    private static Gen<string> Fill(string form, params Gen<string>[] parts)
    {
        Gen<object[]> values = Gen.Const(Array.Empty<object>());
        foreach (Gen<string> part in parts)
        {
            values = Gen.Select(values, part, (earlier, value) => earlier.Append(value).ToArray());
        }

        return values.Select(chosen => string.Format(null, form, chosen));
    }
}
