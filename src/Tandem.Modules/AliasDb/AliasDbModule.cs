using Tandem.Data;
using Tandem.Script.Variables;

namespace Tandem.Modules.AliasDb;

[Module("alias_db", About = "Finds the user behind another name or number, in a table that is read for each call.")]
internal sealed class AliasDbModule(Databases databases) : Module
{
    private readonly DatabaseLink _link = new(databases, "alias_db");

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The column of the user's name.</summary>
    [Parameter("user_column")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of the user's domain.</summary>
    [Parameter("domain_column")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of the alias's name.</summary>
    [Parameter("alias_user_column")]
    public string AliasUserColumn { get; set; } = "alias_username";

    /// <summary>The column of the alias's domain.</summary>
    [Parameter("alias_domain_column")]
    public string AliasDomainColumn { get; set; } = "alias_domain";

    /// <summary>Whether the host of the URI must match too.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>Is taken off the start of that host.</summary>
    [Parameter("domain_prefix")]
    public Text DomainPrefix { get; set; }

    /// <summary>Whether the rows after the first count too: as branches, or as more values of the variable.</summary>
    [Parameter("append_branches")]
    public bool TakesAllRows { get; set; }

    public override void Validate() => _link.Find(Url);

    public override void Start() => _link.Connect();

    /// <summary>
    /// Replaces a Request-URI that is an alias by its user's. The flag <c>u</c> compares the host, <c>d</c> does not,
    /// and <c>r</c> goes from a user to the alias.
    /// </summary>
    [Function("alias_db_lookup", Routes.Request | Routes.Failure)]
    public async ValueTask<bool> LookupAsync(Run run, string table, AliasFlags flags = default)
    {
        List<Text> found = await ResolveAsync(run, table, run.Target.Uri, flags);
        if (found is [] || !run.SetUri(found[0]))
        {
            return false;
        }

        for (int i = 1; i < found.Count; i++)
        {
            if (!run.AppendBranch(new Target { Uri = found[i] }))
            {
                break;
            }
        }

        return true;
    }

    /// <summary>As <c>alias_db_lookup()</c>, for any URI. The result goes to a variable.</summary>
    [Function("alias_db_find", Routes.Request | Routes.Failure | Routes.Branch | Routes.Reply)]
    public async ValueTask<bool> FindAsync(
        Run run, string table, Text uri, WritableVariable result, AliasFlags flags = default) =>
        await ResolveAsync(run, table, uri, flags) is [_, ..] found && found.TrueForAll(each => result.Set(run, each));

    private async ValueTask<List<Text>> ResolveAsync(Run run, string table, Text uri, AliasFlags flags)
    {
        if (UserAddress.Of(run, uri) is not { User.IsEmpty: false } sought)
        {
            return [];
        }

        string[] alias = [AliasUserColumn, AliasDomainColumn];
        string[] user = [UserColumn, DomainColumn];
        (string[] keys, string[] wanted) = flags.IsReverse ? (user, alias) : (alias, user);
        Value host = flags.UsesDomain ?? UsesDomain ? sought.HostWithout(DomainPrefix) : Value.Null;
        QueryResult rows = await _link.SelectAsync(run, table, wanted, (keys[0], sought.User), (keys[1], host));
        List<Text> found = [];
        for (int row = 0; row < rows.Rows && (TakesAllRows || found is []); row++)
        {
            var address = new UserAddress(rows[row, 0].ToText(run.Arena).Trim(), rows[row, 1].ToText(run.Arena).Trim());
            Text target = address.ToUri(run.Arena);
            if (StoredUri.IsValid(target))
            {
                found.Add(target);
            }
            else
            {
                run.Error($"a row of {table} for `{sought.User}` gives `{target}`, which is not a URI");
            }
        }

        return found;
    }
}
