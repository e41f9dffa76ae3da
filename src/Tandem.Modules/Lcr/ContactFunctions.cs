using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Lcr;

/// <summary>The serial forking of the 2006 interface, which later moved to <c>tm</c>.</summary>
[Module("lcr")]
internal sealed class ContactFunctions(Settings2006 settings)
{
    /// <summary>
    /// 2006: moves the request's targets into <c>contact_avp</c>, the highest q on top. If all have the same q, they
    /// stay where they are.
    /// </summary>
    [Function("load_contacts", Routes.Request | Routes.Failure)]
    public void Load(Run run)
    {
        List<Target> targets = run.Has(MessageMarks.UriIsNew) ? [run.Target, .. run.Branches] : [.. run.Branches];
        if (targets.DistinctBy(target => target.Q).Count() < 2)
        {
            return;
        }

        foreach (Target target in targets.OrderByDescending(target => target.Q.Thousandths).Reverse())
        {
            run.Avps.Push(settings.ContactAvp, ContactEntry.Spell(run.Arena, target));
        }

        run.Branches.Clear();
    }

    /// <summary>
    /// 2006: makes the waiting contacts of the highest q the targets, and sets how long they may ring. With none left
    /// it is false in a failure route, and true elsewhere.
    /// </summary>
    [Function("next_contacts", Routes.Request | Routes.Failure)]
    public bool Next(Run run)
    {
        List<Target> round = TakeRound(run);
        if (round is [])
        {
            return run.Kind != RouteKind.Failure;
        }

        if (!run.SetUri(round[0].Uri))
        {
            return false;
        }

        run.Target = round[0];
        int seconds = run.Avps.Find(settings.ContactAvp).IsEmpty ? settings.LastTimeout : settings.RoundTimeout;
        TransactionContext.OptionsOf(run).InviteTimeout = seconds * 1000;
        if (settings.TimeoutAvp is { } name)
        {
            run.Avps.Push(name, seconds);
        }

        return round.Skip(1).All(target => run.AppendBranch(target));
    }

    private List<Target> TakeRound(Run run)
    {
        List<Target> round = [];
        foreach (AvpEntry stored in run.Avps.Find(settings.ContactAvp))
        {
            if (ContactEntry.Parse(run.Program, stored.Value.Text) is not { } target)
            {
                run.Error($"`{stored.Value}` in contact_avp is not from load_contacts");
            }
            else if (round is [] || round[0].Q == target.Q)
            {
                round.Add(target);
            }
            else
            {
                break;
            }

            run.Avps.Remove(stored);
        }

        return round;
    }
}
