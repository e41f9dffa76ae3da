using System.Text;
using Tandem.Patterns;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Pcre;

[Module("regex", About = "Matches text against Perl patterns, from the script or from the groups of a file.")]
internal sealed class RegexModule(Server server) : Module
{
    private const int CannotMatch = -2;
    private const int BadArgument = -4;

    private readonly PerlPatternCache _cache = new();
    private Snapshot<PerlPattern[]>? _groups;
    private byte[] _options = [];

    /// <summary>The file of groups; without one <c>pcre_match_group</c> gives -2.</summary>
    [Parameter("file")]
    public string File { get; set; } = "";

    /// <summary>The groups that the file may have.</summary>
    [Parameter("max_groups", Min = 1, Max = int.MaxValue)]
    public int MaxGroups { get; set; } = 20;

    /// <summary>The bytes that the patterns of one group may have together.</summary>
    [Parameter("group_max_size", Min = 1, Max = int.MaxValue)]
    public int MaxGroupSize { get; set; } = 8192;

    /// <summary>Letters match in either case, as after <c>(?i)</c>.</summary>
    [Parameter("pcre_caseless")]
    public bool IsCaseless { get; set; }

    /// <summary><c>^</c> and <c>$</c> hold at each line, as after <c>(?m)</c>.</summary>
    [Parameter("pcre_multiline")]
    public bool IsMultiline { get; set; }

    /// <summary>A dot matches a line end too, as after <c>(?s)</c>.</summary>
    [Parameter("pcre_dotall")]
    public bool DotMatchesAll { get; set; }

    /// <summary>Spaces and comments in a pattern are passed over, as after <c>(?x)</c>.</summary>
    [Parameter("pcre_extended")]
    public bool IsExtended { get; set; }

    /// <summary>
    /// Whether the pattern matches anywhere in the text; -4 if it is broken. Write <c>$$</c> for <c>$</c>.
    /// </summary>
    [Function("pcre_match")]
    public static int Match(Run run, Text text, ScriptPattern pattern) =>
        pattern.Compiled is { } compiled ? Search(run, compiled, text) : run.Fail(pattern.Fault, BadArgument);

    /// <summary>
    /// Whether a pattern of a group matches. Groups count from 0, by their place; -4 if there is no such.
    /// </summary>
    [Function("pcre_match_group")]
    public int MatchGroup(Run run, Text text, long group = 0)
    {
        if (_groups?.Current is not { } groups)
        {
            return run.Fail("there are no groups, since `file` is not set", CannotMatch);
        }

        return group >= 0 && group < groups.Length
            ? Search(run, groups[group], text)
            : run.Fail($"there is no group {group}: {File} has {groups.Length}, which count from 0", BadArgument);
    }

    /// <summary>Reads the file again. After a failure the old groups stay.</summary>
    [Rpc("regex.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call)
    {
        await (_groups ?? throw new RpcException(500, "Group matching not enabled")).ReloadAsync(call.Worker);
        return RpcValue.None;
    }

    public override void Validate()
    {
        string letters = string.Concat(
            IsCaseless ? "i" : "", IsMultiline ? "m" : "", DotMatchesAll ? "s" : "", IsExtended ? "x" : "");
        _options = letters is "" ? [] : Encoding.ASCII.GetBytes($"(?{letters})");
    }

    public override void Start()
    {
        if (File is not "")
        {
            _groups = new(server, "regex", _ => new GroupFile(this, new LoadReport(server.Log, "regex", true)).Read());
            _groups.Load();
        }
    }

    /// <summary>With the options that the parameters set.</summary>
    public Parsed<PerlPattern> Compile(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> whole = _options is [] ? text : (byte[])[.. _options, .. text];
        return _cache.TryGet(whole, out PerlPattern? pattern, out string? error) ? pattern : new Refusal(error);
    }

    private static int Search(Run run, PerlPattern pattern, Text text) => pattern.Search(text.Span) switch
    {
        MatchOutcome.Matched => 1,
        MatchOutcome.NoMatch => -1,
        _ => run.Fail("the pattern took too long", CannotMatch),
    };
}
