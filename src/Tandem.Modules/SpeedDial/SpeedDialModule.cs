using Tandem.Data;

namespace Tandem.Modules.SpeedDial;

[Module("speeddial", About = "Expands each user's short numbers, from a table that is read for each call.")]
internal sealed class SpeedDialModule(Databases databases) : Module
{
    private readonly DatabaseLink _link = new(databases, "speeddial");

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The column of the owner's name.</summary>
    [Parameter("user_column")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of the owner's domain.</summary>
    [Parameter("domain_column")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of the short number.</summary>
    [Parameter("sd_user_column")]
    public string NumberColumn { get; set; } = "sd_username";

    /// <summary>The column of the short number's domain.</summary>
    [Parameter("sd_domain_column")]
    public string NumberDomainColumn { get; set; } = "sd_domain";

    /// <summary>The column of the URI that it stands for, which may lack its <c>sip:</c>.</summary>
    [Parameter("new_uri_column")]
    public string UriColumn { get; set; } = "new_uri";

    /// <summary>Is taken off the start of both hosts.</summary>
    [Parameter("domain_prefix")]
    public Text DomainPrefix { get; set; }

    /// <summary>Which hosts must match: 0 none, 1 the owner's, 2 that of the Request-URI too.</summary>
    [Parameter("use_domain")]
    public int UsedDomains { get; set; }

    public override void Validate() => _link.Find(Url);

    public override void Start() => _link.Connect();

    /// <summary>
    /// Replaces a Request-URI whose user is a short number of the owner, a URI that is From's unless given.
    /// </summary>
    [Function("sd_lookup", Routes.Request)]
    public async ValueTask<int> LookupAsync(Run run, string table, Text? owner = null)
    {
        if ((owner is { } uri ? UserAddress.Of(run, uri) : UserAddress.OfFrom(run)) is not { } caller)
        {
            return run.Fail(owner is null ? "From has no valid URI" : $"the owner `{owner}` is not a URI");
        }

        if (UserAddress.OfTarget(run) is not { User.IsEmpty: false } dialled)
        {
            return -1;
        }

        QueryResult rows = await _link.SelectAsync(
            run,
            table,
            [UriColumn],
            (UserColumn, caller.User),
            (DomainColumn, UsedDomains >= 1 ? caller.HostWithout(DomainPrefix) : Value.Null),
            (NumberColumn, dialled.User),
            (NumberDomainColumn, UsedDomains >= 2 ? dialled.HostWithout(DomainPrefix) : Value.Null));
        if (rows.Rows == 0)
        {
            return -1;
        }

        Text stored = rows[0, 0].ToText(run.Arena).Trim();
        Text target = SipUri.TryParse(stored.Span, out _)
            ? stored
            : run.Arena.NewText().Append("sip:"u8).Append(stored).Finish();
        return StoredUri.IsValid(target) && run.SetUri(target)
            ? 1
            : run.Fail($"the number {dialled.User} of `{caller.User}` in {table} gives `{stored}`, which is not a URI");
    }
}
