using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Permissions;

/// <summary>The allow and deny files that a config names, each read once.</summary>
[Module("permissions")]
internal sealed class RuleFiles(PermissionsSettings settings, RoutingProgram program) : Module
{
    private readonly Dictionary<string, RuleFile> _files = [];
    private bool _isStarted;

    /// <summary>The files of <c>allow_routing()</c>; there once the program has started.</summary>
    public RulePair Default { get; private set; }

    public Parsed<RuleFile> Refer(string name)
    {
        string path = program.Beside(name);
        if (_files.TryGetValue(path, out RuleFile? known))
        {
            return known;
        }

        if (_isStarted)
        {
            return new Refusal($"`{name}` was not read at the start", "write the name of a rule file in quotes");
        }

        return _files[path] = new RuleFile(path);
    }

    public Parsed<RulePair> ReferToPair(string basename) =>
        Refer(basename + settings.AllowSuffix).TryGet(out RuleFile? allow, out Refusal? refusal)
        && Refer(basename + settings.DenySuffix).TryGet(out RuleFile? deny, out refusal)
            ? new RulePair(allow, deny)
            : refusal;

    public override void Start()
    {
        var report = new LoadReport(program.Server.Log, "permissions", isStrict: false);
        foreach (RuleFile absent in _files.Values.Where(file => !File.Exists(file.Path)))
        {
            report.Warn($"there is no file `{absent.Path}`, so it holds no rules");
        }

        Default = new RulePair(
            ReferToDefault(settings.DefaultAllowFile, Backends.AllowFile),
            ReferToDefault(settings.DefaultDenyFile, Backends.DenyFile));
        foreach (RuleFile file in _files.Values.Where(file => File.Exists(file.Path)))
        {
            file.Load(report);
        }

        _isStarted = true;
    }

    /// <summary>Tries a pair of URIs against files that the config names. Any other base name denies.</summary>
    [Rpc("permissions.testUri", "permissions.allowUri")]
    public RpcValue TestUri(string? basename = null, string? uri = null, string? contact = null)
    {
        if (basename is null || uri is null || contact is null)
        {
            throw new RpcException(500, "Not enough parameters (basename, URI and contact)");
        }

        bool isAllowed = ReferToPair(basename).TryGet(out RulePair rules, out _)
            && rules.Allows(Text.From(uri).Span, Text.From(contact).Span);
        return isAllowed ? "Allowed" : "Denied";
    }

    private RuleFile ReferToDefault(string name, Backends backend) =>
        settings.Loads(backend) ? Refer(name).OrThrow() : new RuleFile(name);
}
