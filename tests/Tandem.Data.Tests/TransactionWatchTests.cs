using System.Text;
using Tandem.Data.Servers;

namespace Tandem.Data.Tests;

public sealed class TransactionWatchTests
{
    [Theory]
    [InlineData(true, "BEGIN")]
    [InlineData(true, "/* a */ start  transaction read only")]
    [InlineData(true, "select 1; begin; insert into a values ('; commit')")]
    [InlineData(true, "begin", "rollback to savepoint a")]
    [InlineData(true, "begin", "commit and chain")]
    [InlineData(true, "set autocommit = 0", "commit", "delete from a")]
    [InlineData(false, "begin", "Commit;")]
    [InlineData(false, "begin; delete from a; rollback")]
    [InlineData(false, "insert into a values ('; begin')")]
    [InlineData(false, "set autocommit=0", "delete from a", "set autocommit=1")]
    public void A_transaction_is_open_from_its_begin_to_its_end(bool isOpen, params string[] queries)
    {
        var watch = new TransactionWatch(SqlDialect.MySql);

        Array.ForEach(queries, query => watch.Note(Encoding.UTF8.GetBytes(query), succeeded: true));

        Assert.Equal(isOpen, watch.IsOpen);
    }

    [Fact]
    public void A_batch_that_failed_may_not_have_reached_its_commit()
    {
        var watch = new TransactionWatch(SqlDialect.Postgres);

        watch.Note("begin; selekt; commit"u8, succeeded: false);

        Assert.True(watch.IsOpen);
    }

    [Fact]
    public void Locked_tables_keep_a_connection_from_being_used_again()
    {
        var watch = new TransactionWatch(SqlDialect.MySql);

        watch.Note("lock tables a write"u8, succeeded: true);

        Assert.True(watch.HasChangedSession);
    }
}
