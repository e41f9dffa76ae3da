using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tm;

/// <summary>Tries a request's targets in rounds, by their q values (RFC 3261 16.6, RFC 5626 7).</summary>
[Module("tm")]
internal sealed class SerialForking
{
    private const int NothingLeft = -2;

    /// <summary>The XAVP that holds the contacts of later rounds.</summary>
    [Parameter("contacts_avp")]
    public string? ContactsName { get; set; }

    /// <summary>The XAVP that holds this round's other flows to the same phones.</summary>
    [Parameter("contact_flows_avp")]
    public string? FlowsName { get; set; }

    /// <summary>The XAVP in which <c>lookup</c> leaves each contact's attributes.</summary>
    [Parameter("xavp_contact")]
    public string? AttributesName { get; set; }

    /// <summary>
    /// Moves all targets into <c>contacts_avp</c>: by falling q (0), or drawn with q as a weight (1).
    /// </summary>
    [Function("t_load_contacts", Routes.Request | Routes.Failure)]
    public int Load(Run run, int mode = 0)
    {
        if (ContactsName is null || mode is not (0 or 1))
        {
            return run.Fail(ContactsName is null ? "set the parameter contacts_avp first" : "the mode is 0 or 1");
        }

        if (run.Branches.Count == 0)
        {
            return 1;
        }

        List<StoredContact> contacts = [];
        IEnumerable<Target> targets = run.Has(MessageMarks.UriIsNew) ? run.Branches.Prepend(run.Target) : run.Branches;
        foreach (Target target in targets)
        {
            XavpList? attributes = AttributesName is null
                ? null
                : run.Attributes.Xavps.Find(AttributesName, contacts.Count)?.Fields;
            contacts.Add(new StoredContact(target, EndsRound: true, attributes));
        }

        contacts = mode == 0 ? OrderByQ(contacts) : DrawByWeight(contacts, run.Worker.Random);
        foreach (StoredContact contact in Enumerable.Reverse(contacts))
        {
            contact.Write(run.Attributes.Xavps.PushFields(ContactsName));
        }

        run.Branches.Clear();
        run.Marks &= ~MessageMarks.UriIsNew;
        return 1;
    }

    /// <summary>Makes the next round of contacts the targets, one for each phone. -2 if none is left.</summary>
    [Function("t_next_contacts", Routes.Request | Routes.Failure)]
    public int NextRound(Run run)
    {
        if (ContactsName is null)
        {
            return run.Fail("set the parameter contacts_avp first");
        }

        XavpList xavps = run.Attributes.Xavps;
        List<StoredContact> round = [];
        while (round is not [.., { EndsRound: true }] && xavps.Find(ContactsName) is { } next)
        {
            round.Add(StoredContact.Read(run, next));
            xavps.Remove(ContactsName);
        }

        if (round.Count == 0)
        {
            return NothingLeft;
        }

        (List<StoredContact> chosen, List<StoredContact> spare) = SplitByInstance(round);
        KeepFlows(xavps, spare);
        ShowAttributes(xavps, chosen);
        run.Target = chosen[0].Target;
        run.Marks |= MessageMarks.UriIsNew;
        return chosen.Skip(1).All(contact => run.AppendBranch(contact.Target with { Q = new QValue(0) })) ? 1 : -1;
    }

    /// <summary>
    /// In a branch failure route, adds the next flow to the phone whose branch failed. -2 if it has none.
    /// </summary>
    [Function("t_next_contact_flow", Routes.Request | Routes.Failure)]
    public int NextFlow(Run run)
    {
        if (FlowsName is null || run.State<TransactionContext>().FailedBranch is not { } failed)
        {
            return run.Fail(FlowsName is null ? "set the parameter contact_flows_avp first" : "no branch has failed");
        }

        XavpList xavps = run.Attributes.Xavps;
        for (int i = 0; xavps.Find(FlowsName, i) is { } stored; i++)
        {
            StoredContact flow = StoredContact.Read(run, stored);
            if (flow.Target.Instance == failed.Target.Instance)
            {
                xavps.Remove(FlowsName, i);
                ShowAttributes(xavps, [flow]);
                return run.AppendBranch(flow.Target) ? 1 : -1;
            }
        }

        return NothingLeft;
    }

    // Among equals the later target comes first, as in Kamailio.
    private static List<StoredContact> OrderByQ(List<StoredContact> contacts)
    {
        List<StoredContact> ordered = [.. contacts.OrderBy(contact => contact.Target.Q.Thousandths).Reverse()];
        for (int i = 0; i < ordered.Count - 1; i++)
        {
            ordered[i] = ordered[i] with { EndsRound = ordered[i].Target.Q != ordered[i + 1].Target.Q };
        }

        return ordered;
    }

    private static List<StoredContact> DrawByWeight(List<StoredContact> contacts, Random random)
    {
        List<StoredContact> left = contacts.FindAll(contact => contact.Weight > 0);
        List<StoredContact> drawn = [];
        while (left.Count > 0)
        {
            int ticket = random.Next(left.Sum(contact => contact.Weight));
            int winner = left.FindIndex(contact => (ticket -= contact.Weight) < 0);
            drawn.Add(left[winner]);
            left.RemoveAt(winner);
        }

        return [.. drawn, .. contacts.Where(contact => contact.Weight <= 0)];
    }

    private static (List<StoredContact> Chosen, List<StoredContact> Spare) SplitByInstance(List<StoredContact> round)
    {
        (List<StoredContact> chosen, List<StoredContact> spare) = ([], []);
        HashSet<Text> instances = [];
        foreach (StoredContact contact in round)
        {
            (contact.Target.Instance.IsEmpty || instances.Add(contact.Target.Instance) ? chosen : spare).Add(contact);
        }

        return (chosen, spare);
    }

    private void KeepFlows(XavpList xavps, List<StoredContact> flows)
    {
        if (FlowsName is not null)
        {
            xavps.RemoveAll(FlowsName);
            foreach (StoredContact flow in Enumerable.Reverse(flows))
            {
                flow.Write(xavps.PushFields(FlowsName));
            }
        }
    }

    private void ShowAttributes(XavpList xavps, List<StoredContact> contacts)
    {
        if (AttributesName is not null)
        {
            xavps.RemoveAll(AttributesName);
            foreach (XavpList attributes in contacts.Select(contact => contact.Attributes).OfType<XavpList>().Reverse())
            {
                xavps.Insert(0, new Xavp(AttributesName, Value.Null, attributes));
            }
        }
    }
}
