using Tandem.Modules.Usrloc;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Registrar;

/// <summary>
/// <c>$ulc</c>, and what fills it. As in Kamailio a profile outlives its message, on its worker; but a run that waits
/// goes on seeing what it fetched itself.
/// </summary>
[Module("registrar")]
[Raises("usrloc:contact-expired")]
internal sealed class ContactProfiles(RegistrarSettings settings, RoutingProgram program) : Module
{
    /// <summary>The most profile names that one worker holds at a time.</summary>
    public const int MaxProfiles = 256;

    private Dictionary<string, ContactProfile>[] _ofWorker = [];

    /// <summary>Copies a user's live bindings to <c>$ulc(profile=&gt;…)</c>. False if there are none.</summary>
    [Function("reg_fetch_contacts", Routes.Request | Routes.Failure)]
    public async ValueTask<bool> FetchAsync(Run run, TableName table, Text uri, [Literal] string profile)
    {
        Binding[] live = [.. await LiveBindings.ReadAsync(run, settings, table.Table, uri)];
        Set(run, profile, null);
        if (_ofWorker[run.Worker.Index].Count >= MaxProfiles)
        {
            run.Error($"there can be no more than {MaxProfiles} profiles: free some with reg_free_contacts()");
            return false;
        }

        Set(run, profile, live.Length > 0 ? new ContactProfile(table.Table, live) : null);
        return live.Length > 0;
    }

    /// <summary>Empties a profile that <c>reg_fetch_contacts()</c> filled.</summary>
    [Function("reg_free_contacts", Routes.Request | Routes.Failure)]
    public void Free(Run run, [Literal] string profile) => Set(run, profile, null);

    /// <summary>A detail of a fetched binding: <c>$(ulc(profile=&gt;addr)[index])</c>.</summary>
    [Variable("ulc", Key = "profile=>detail")]
    public Parsed<Variable> Detail(VariableSite site)
    {
        if (site.Key.Split("=>", StringSplitOptions.TrimEntries) is not [{ Length: > 0 } profile, var name])
        {
            return new Refusal($"`{site.Key}` is not a profile and a detail", "write it as `$ulc(caller=>addr)`");
        }

        return ContactProfile.FindField(name).TryGet(out ContactProfile.Field? field, out Refusal? refusal)
            ? new ComputedVariable(machine =>
                Get((Run)machine, profile)?.Read(field, site.Index.Read(machine)) ?? Value.Null)
            : refusal;
    }

    public override void Start()
    {
        _ofWorker = [.. program.Server.Workers.Select(_ => new Dictionary<string, ContactProfile>())];
        if (program.FindEventRoute("usrloc:contact-expired") is { } route)
        {
            settings.Usrloc.Expired += (worker, table, binding) =>
                RunExpiredRoute(worker, route, new ContactProfile(table, [binding]));
        }
    }

    private void RunExpiredRoute(Worker worker, Route route, ContactProfile expired) =>
        worker.RunEvent(program, route, prepare: run => run.State<OwnProfiles>().ByName["exp"] = expired);

    private ContactProfile? Get(Run run, string name) =>
        run.State<OwnProfiles>().ByName.TryGetValue(name, out ContactProfile? own) || _ofWorker is []
            ? own
            : _ofWorker[run.Worker.Index].GetValueOrDefault(name);

    private void Set(Run run, string name, ContactProfile? profile)
    {
        run.State<OwnProfiles>().ByName[name] = profile;
        if (profile is null)
        {
            _ofWorker[run.Worker.Index].Remove(name);
        }
        else
        {
            _ofWorker[run.Worker.Index][name] = profile;
        }
    }

    private sealed class OwnProfiles : RunState
    {
        public Dictionary<string, ContactProfile?> ByName { get; } = [];

        public override void Reset() => ByName.Clear();
    }
}
