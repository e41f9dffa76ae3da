using Tandem.Data;
using Tandem.Patterns;
using Tandem.Script.Variables;

namespace Tandem.Modules.Group;

[Module("group", About = "Tells whether a user is in a group, by a table of members or of patterns.")]
internal sealed class GroupModule(Databases databases, Server server) : Module
{
    private const int MembersVersion = 2;
    private const int PatternsVersion = 1;
    private const int NotAMember = -6;

    private readonly DatabaseLink _link = new(databases, "group");
    private Snapshot<(Pattern Pattern, long Group)[]>? _patterns;

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The table of members, which is read for each call.</summary>
    [Parameter("table")]
    public string Table { get; set; } = "grp";

    /// <summary>The column of a member's name.</summary>
    [Parameter("user_column")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of a member's domain.</summary>
    [Parameter("domain_column")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of a group's name.</summary>
    [Parameter("group_column")]
    public string GroupColumn { get; set; } = "grp";

    /// <summary>Whether the domain tells members apart.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>The table of patterns, usually <c>re_grp</c>, which is read at the start.</summary>
    [Parameter("re_table")]
    public string PatternTable { get; set; } = "";

    /// <summary>The column of a POSIX extended pattern, in which case does not count.</summary>
    [Parameter("re_exp_column")]
    public string PatternColumn { get; set; } = "reg_exp";

    /// <summary>The column of the number of a pattern's group.</summary>
    [Parameter("re_gid_column")]
    public string NumberColumn { get; set; } = "group_id";

    /// <summary>Whether every pattern that matches counts, or only that of the last row.</summary>
    [Parameter("multiple_gid")]
    public bool FindsAll { get; set; } = true;

    public override void Validate() => _link.Find(Url);

    public override void Start()
    {
        _link.Connect((Table, MembersVersion));
        if (PatternTable is not "")
        {
            _patterns = new(server, "group", _ => LoadPatterns());
            _patterns.Load();
        }
    }

    /// <summary>
    /// Whether a user is in a group; -6 if not. The user is that of <c>Request-URI</c>, <c>From</c>, <c>To</c>,
    /// verified <c>Credentials</c>, or a URI.
    /// </summary>
    [Function("is_user_in", Routes.Request | Routes.Failure | Routes.Branch)]
    public async ValueTask<int> IsInAsync(Run run, Member user, Text group)
    {
        if (user.In(run) is not { } address)
        {
            return -1;
        }

        QueryResult rows = await _link.SelectAsync(
            run,
            Table,
            [GroupColumn],
            (UserColumn, address.User),
            (DomainColumn, UsesDomain ? address.Host : Value.Null),
            (GroupColumn, group));
        return rows.Rows > 0 ? 1 : rows.Error is null ? NotAMember : -1;
    }

    /// <summary>
    /// Matches <c>sip:user@host</c> against the patterns, adds the number of each group that fits to an AVP, and
    /// returns how many did.
    /// </summary>
    [Function("get_user_group", Routes.Request | Routes.Failure | Routes.Branch)]
    public int FindGroups(Run run, Member user, WritableVariable avp)
    {
        if (_patterns is null)
        {
            return run.Fail("there are no patterns, since `re_table` is not set");
        }

        if (user.In(run)?.ToUri(run.Arena) is not { } uri)
        {
            return -1;
        }

        int count = 0;
        foreach ((Pattern pattern, long group) in _patterns.Current)
        {
            if (pattern.IsMatch(uri.Span) && avp.Set(run, group))
            {
                run.Note($"a pattern of group {group} matches {uri}");
                count++;
                if (!FindsAll)
                {
                    break;
                }
            }
        }

        return count > 0 ? count : -1;
    }

    // Kamailio tries the last row first (own/group/first-pattern.flow).
    private (Pattern, long)[] LoadPatterns()
    {
        using TableReader reader = _link.Database.OpenReader();
        reader.CheckVersion(PatternTable, PatternsVersion);
        Stack<(Pattern, long)> patterns = [];
        reader.Read(PatternTable, [PatternColumn, NumberColumn], row =>
        {
            if (row.IsNull(0) || row.Integer(1) is not { } group)
            {
                throw new RowException($"it needs both {PatternColumn} and {NumberColumn}");
            }

            const PatternOptions Options = PatternOptions.IgnoreCase | PatternOptions.Newline;
            patterns.Push(Pattern.TryCompile(row.Bytes(0), Options, out Pattern? pattern, out string? error)
                ? (pattern, group)
                : throw new RowException($"{PatternColumn} is wrong {error}"));
        });
        return [.. patterns];
    }
}
